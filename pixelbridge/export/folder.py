"""Writes an export into a folder without losing what the user has edited there.

Each file ends in a line with a checksum of the rest, which no edit and no save by a console keeps true.
In a zip file, that line is the archive's comment.
"""

import hashlib
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from pixelbridge.config.store import write_atomically
from pixelbridge.errors import UserError


@dataclass(frozen=True)
class Export:
    files: dict[str, bytes]
    notes: list[str]  # what to do next, and what the files cannot express


def sealed(body: bytes) -> bytes:
    return body + _seal(body)


def _seal(body: bytes) -> bytes:
    return f"<!-- as exported by pixelbridge: {hashlib.sha256(body).hexdigest()[:16]} -->\n".encode()


SEAL_BYTES = len(_seal(b""))


def _is_edited(path: Path) -> bool:
    if not path.exists():
        return False
    if not path.is_file():
        raise UserError(f"{path} is not a file. Move it, or give another folder.")
    contents = path.read_bytes()
    return not contents.endswith(_seal(contents[:-SEAL_BYTES]))


def write_files(folder: Path, files: dict[str, bytes], *, force: bool) -> list[Path]:
    """Writes nothing if one of them was edited, unless forced. Returns where the edited ones were moved."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        edited = [folder / name for name in files if _is_edited(folder / name)]
        if edited and not force:
            raise UserError(
                f"{edited[0]} has been edited, or is not from an export, so nothing was written. "
                "Give another folder, or add --force to keep that file under another name."
            )
        kept = [path.rename(_spare_name(path)) for path in edited]
    except OSError as error:
        raise UserError(f"Cannot export to {folder}: {error.strerror}. Give a folder that you may write to.") from None
    for name, contents in files.items():
        write_atomically(folder / name, contents)
    return kept


def _spare_name(path: Path) -> Path:
    names = (path.with_stem(f"{path.stem}-edited-{number}") for number in count(1))
    return next(name for name in names if not name.exists())
