"""A text capture as blocks of bytes with plain line ends, however it was saved."""

import codecs
from collections.abc import Iterator
from pathlib import Path

from pixelbridge.analyser.files.capture import BLOCK_BYTES
from pixelbridge.config.text import wide_encoding
from pixelbridge.errors import UserError

_END_MARKS = b"\x1a\0"


def text_blocks(path: Path, breaks: bytes) -> Iterator[bytes]:
    """Each block but the last ends with one of the bytes in `breaks`."""
    with path.open("rb") as raw:
        wide = wide_encoding(raw.read(256))
    with path.open(encoding=wide or "latin-1", errors="replace") as file:
        held = b""
        while text := file.read(BLOCK_BYTES):
            block = (held + text.encode("utf-8" if wide else "latin-1")).replace(codecs.BOM_UTF8, b"")
            cut = max(map(block.rfind, breaks)) + 1
            held = block[cut:]
            if len(held) > 16 * BLOCK_BYTES:
                raise UserError(f"{path} has a line of over 1 MB, so it is no capture. Name a .sr, VCD or CSV file.")
            yield block[:cut]
        yield held.rstrip(_END_MARKS)


def as_text(name: bytes) -> str:
    """A name that is not UTF-8 is taken as Western European."""
    try:
        return name.decode()
    except UnicodeDecodeError:
        return name.decode("cp1252", errors="replace")
