"""Plays a look through LedFx's or PyArtNet's own sender, until stdin closes or half a minute is up.

    python -m tests.bridge.inputs.library_senders install    # into build/senders
    python -m tests.bridge.inputs.library_senders LIBRARY PROTOCOL ADDRESS SLOTS_IN_HEX

They multicast, so play them only in a network namespace.
"""

import asyncio
import select
import subprocess
import sys
from pathlib import Path
from unittest.mock import MagicMock

FOLDER = Path(__file__).parents[3] / "build/senders"
# LedFx has dozens of dependencies. Its senders need only these, and the project's own sacn and stupidArtnet.
PACKAGES = ["ledfx==2.2.1", "pyartnet==2.0", "numpy", "voluptuous"]
_UNUSED_BY_SENDERS = ["serial", "serial.tools", "serial.tools.list_ports", "netifaces", "requests", "dotenv", "PIL"]
_FRAME_S, _MOST_FRAMES = 0.025, 1200
_UNIVERSE_SLOTS = 510


def _frames():
    for frame in range(_MOST_FRAMES):
        if select.select([sys.stdin], [], [], 0)[0]:
            return
        yield frame


async def _ledfx(protocol, address, slots):
    sys.modules.update({name: MagicMock() for name in _UNUSED_BY_SENDERS})
    import numpy
    from ledfx.devices import artnet, ddp, e131

    kind = {"artnet": artnet.ArtNetDevice, "sacn": e131.E131Device, "ddp": ddp.DDPDevice}[protocol]
    settings = {"name": "LedFx", "ip_address": address, "pixel_count": len(slots) // 3}
    device = kind(MagicMock(), kind.schema()(settings))
    device._destination = address  # its core would look the name up
    device.activate()
    for _ in _frames():
        device.flush(numpy.array(list(slots), dtype=float).reshape(-1, 3))
        await asyncio.sleep(_FRAME_S)
    device.deactivate()


async def _pyartnet(protocol, address, slots):
    from pyartnet import ArtNetNode, SacnNode

    kind, first = (ArtNetNode, 0) if protocol == "artnet" else (SacnNode, 1)
    async with kind.create(address) as node:
        for number, start in enumerate(range(0, len(slots), _UNIVERSE_SLOTS), first):
            levels = list(slots[start : start + _UNIVERSE_SLOTS])
            node.add_universe(number).add_channel(1, len(levels)).set_fade(levels, 200 + 200 * number)
        for _ in _frames():
            await asyncio.sleep(_FRAME_S)


if __name__ == "__main__":
    if sys.argv[1] == "install":
        pip = [sys.executable, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--upgrade"]
        sys.exit(subprocess.call([*pip, "--no-deps", "--target", FOLDER, *PACKAGES]))
    sys.path.append(str(FOLDER))
    library, protocol, address, slots = sys.argv[1:]
    asyncio.run({"ledfx": _ledfx, "pyartnet": _pyartnet}[library](protocol, address, bytes.fromhex(slots)))
