"""zstd and zlib behind one interface. zstd is imported only for a show that needs it."""

import importlib
import sys
import zlib
from types import ModuleType
from typing import Protocol

from pixelbridge.shows.fseq.faults import ShowError
from pixelbridge.shows.fseq.header import Compression

MAX_WINDOW_LOG = 25  # a zstd block may make the decompressor keep 32 MiB


class Decompressor(Protocol):
    @property
    def eof(self) -> bool: ...
    @property
    def needs_input(self) -> bool: ...
    @property
    def unused_data(self) -> bytes: ...
    def decompress(self, data: bytes, max_length: int) -> bytes: ...


class _Zlib:
    def __init__(self) -> None:
        self._stream = zlib.decompressobj()
        self.eof, self.needs_input, self.unused_data = False, True, b""

    def decompress(self, data: bytes, max_length: int) -> bytes:
        stream = self._stream
        result = stream.decompress(stream.unconsumed_tail + data, max_length)
        self.eof, self.unused_data = stream.eof, stream.unused_data
        self.needs_input = len(result) < max_length
        return result


def zstd() -> ModuleType:
    name = "compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd"
    try:
        return importlib.import_module(name)
    except ImportError:
        raise ShowError(f"This needs zstd, and Python cannot import {name}. Install pixelbridge again.") from None


def decompressor(compression: Compression) -> tuple[Decompressor, type[Exception]]:
    """One for a single stream, and the error that it raises."""
    if compression is Compression.ZLIB:
        return _Zlib(), zlib.error
    module = zstd()
    options = {module.DecompressionParameter.window_log_max: MAX_WINDOW_LOG}
    return module.ZstdDecompressor(options=options), module.ZstdError
