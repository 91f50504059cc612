"""Builds the answers to DDP's status and config queries, as xLights reads them."""

import json
import struct
from collections.abc import Iterable

from pixelbridge import __version__
from pixelbridge.bridge.packets._parse import DDP_CONFIG, DDP_STATUS

_VERSION_1_REPLY_PUSH = 0x45


def status() -> bytes:
    return _reply(DDP_STATUS, {"status": {"man": "pixelbridge", "mod": "pixelbridge", "ver": __version__}})


def config(pixels_of_outputs: Iterable[int]) -> bytes:
    """xLights wants the numbers as strings, and all of it in under 1,024 bytes."""
    return _reply(DDP_CONFIG, {"config": {"ports": [{"ts": "0", "l": str(pixels)} for pixels in pixels_of_outputs]}})


def _reply(destination: int, contents: object) -> bytes:
    text = json.dumps(contents, separators=(",", ":")).encode()
    return struct.pack(">BxxB4xH", _VERSION_1_REPLY_PUSH, destination, len(text)) + text
