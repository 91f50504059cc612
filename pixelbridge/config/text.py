"""A patch file's bytes as text, however an editor saved them."""

import codecs
import logging
import re
from collections import defaultdict, deque
from collections.abc import Iterable
from pathlib import Path

from pixelbridge.errors import UserError

MAX_FILE_BYTES = 2 * 1024 * 1024
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What comes along, unseen, with text pasted from a web page or a word processor.
_UNSEEN = str.maketrans({"\u00a0": " ", "\u202f": " ", "\u200b": None, "\ufeff": None, "\x1a": None})
_PIECE = r"""[^"'#]+"""  # of a line: no legacy code page has these three bytes inside a letter
_log = logging.getLogger(__name__)


def read_text(path: Path) -> str:
    return decode(read_bytes(path), str(path))


def read_bytes(path: Path, mend: str = "Name a patch file that you may read.") -> bytes:
    """No more than it takes for `decode` to see that a file is too large."""
    try:
        with path.open("rb") as file:
            return file.read(MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        raise UserError(f"{path}: there is no such file. Make one with `pixelbridge init {path}`.") from None
    except OSError as error:
        raise UserError(f"{path}: {error.strerror}. {mend}") from None


def decode(data: bytes, origin: str) -> str:
    if len(data) > MAX_FILE_BYTES:
        raise UserError(f"{origin} is larger than {MAX_FILE_BYTES >> 20} MB, the limit. Is it a patch file?")
    if wide := wide_encoding(data):
        try:
            text = data.decode(wide)
        except UnicodeDecodeError:
            raise UserError(f"{origin} is not text, or is cut short. Save it again as UTF-8.") from None
    else:
        lines = enumerate(data.splitlines(keepends=True), 1)
        text = "".join(_decode_line(line, f"{origin}:{number}") for number, line in lines)
    return text.replace("\r\n", "\n").replace("\r", "\n").translate(_UNSEEN)


def encode(text: str, sources: Iterable[bytes]) -> bytes:
    """UTF-8, but a comment or name that was decoded from a legacy code page in `sources` gets its own bytes back.

    `decode` can only guess such text, so writing the guess would garble it for good.
    """
    originals: dict[str, deque[bytes]] = defaultdict(deque)
    for source in sources:
        for line in () if wide_encoding(source) else source.splitlines():
            for piece in () if _is_utf_8(line) else re.findall(_PIECE.encode(), line):
                originals[decode_legacy(piece).translate(_UNSEEN)].append(piece)

    def restored(piece: str) -> bytes:
        if piece.isascii() or not (choices := originals.get(piece)):
            return piece.encode()
        choices.rotate(-1)  # unlike bytes can give the same guess, so they are handed out in turn
        return choices[-1]

    def line_of(line: str) -> bytes:
        data = b"".join(map(restored, re.split(f"({_PIECE})", line)))
        reads_as = data.decode() if _is_utf_8(data) else decode_legacy(data)
        return data if reads_as.translate(_UNSEEN) == line else line.encode()

    return b"\n".join(map(line_of, text.split("\n"))) if originals else text.encode()


def wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if data.count(0) > len(data) // 4:
        return "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    return None


def _decode_line(line: bytes, place: str) -> str:
    if _is_utf_8(line):
        return line.decode()
    if re.match(rb"\s*name\s*=", line) and not line.partition(b"#")[0].isascii():
        _log.warning("%s is not UTF-8, so it is read as Western European. If a name looks wrong, save as UTF-8.", place)
    return decode_legacy(line)


def _is_utf_8(data: bytes) -> bool:
    return data.decode(errors="ignore").encode() == data


def decode_legacy(data: bytes) -> str:
    # A file does not say which legacy code page it is in. Only comments and names can hold other
    # than ASCII, so a wrong guess changes no light.
    # In Shift JIS and Big5 a letter can end in the byte of a backslash.
    text = re.sub(rb"(?<=[\x80-\xff])\\", b"?", data).decode(errors="surrogateescape")
    return re.sub("[^\0-\x7f]", lambda match: _as_western(match[0]), text)


def _as_western(character: str) -> str:
    if "\udc80" <= character <= "\udcff":
        character = character.encode(errors="surrogateescape").decode("cp1252", errors="replace")
    return character if character.isprintable() or character == "\u00a0" else "\ufffd"
