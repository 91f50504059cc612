"""The patch file on disk: atomic saves, and the last good copy beside it."""

import errno
import hashlib
import os
import stat
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from pixelbridge.config.text import read_bytes
from pixelbridge.errors import UserError


class EditedMeanwhile(UserError):
    def __init__(self) -> None:
        super().__init__("Someone else has changed the patch since you read it. Read it again, then save.")


def revision(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def check_revision(text: str, expected: str | None) -> None:
    if expected not in (None, revision(text)):
        raise EditedMeanwhile


def holds(path: Path, data: bytes | None) -> bool:
    """Whether the file holds just this. None stands for no file."""
    try:
        return read_bytes(path) == data
    except UserError:
        return data is None and not os.path.exists(path)  # noqa: PTH110 (Path's raises where we may not look)


def read_to_replace(path: Path) -> bytes | None:
    """What a save is about to replace, or None if there is no file. Raises a UserError if it must be left alone."""
    try:
        if not path.stat().st_mode & stat.S_IWUSR:
            raise UserError(f"{path} is write-protected, so nothing was saved. To allow it: sudo chmod u+w {path}")
        data = read_bytes(path, "Nothing was saved over it. Let the bridge read it, or move it away.")
        if not os.access(path, os.W_OK) and os.access(path.parent, os.W_OK):
            mend = f"sudo chown --reference={path.parent} {path}"
            raise UserError(f"The bridge's user may not write {path}, so nothing was saved. To allow it: {mend}")
        return data
    except FileNotFoundError:
        return None
    except OSError as error:
        raise _cannot_write(path, error) from None


def replace(path: Path, data: bytes | None, *, expected: bytes | None) -> None:
    """Writes the file, or with None removes it, unless it has stopped holding `expected`."""

    def check() -> None:
        if not holds(path, expected):
            raise EditedMeanwhile

    if data is not None:
        write_atomically(path, data, check)
        return
    check()
    try:
        path.resolve().unlink()
    except OSError as error:
        raise _cannot_write(path, error) from None


def write_atomically(path: Path, contents: str | bytes, last_check: Callable[[], None] = lambda: None) -> None:
    """A crash or a power cut at any point leaves the old file or the new one, whole.

    `last_check` may raise to keep the old one. It is called when the slow part is over.
    """
    path = path.resolve()
    # A fixed name, so that saves cut short do not pile up.
    draft = path.with_name(f".{path.name}.saving")
    try:
        draft.unlink(missing_ok=True)
        with draft.open("xb") as file:
            with suppress(FileNotFoundError, PermissionError):
                before = path.stat()
                os.fchmod(file.fileno(), stat.S_IMODE(before.st_mode))
                os.fchown(file.fileno(), before.st_uid, before.st_gid)
            file.write(contents.encode() if isinstance(contents, str) else contents)
            file.flush()
            os.fsync(file.fileno())
        last_check()
        draft.replace(path)
        _sync_folder(path.parent)
    except OSError as error:
        raise _cannot_write(path, error) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def last_good_path(path: Path) -> Path:
    return path.with_name(f"{path.name}.last-good")


def keep_as_last_good(path: Path, data: bytes) -> None:
    """Writes nothing if the copy is the same already. On a UserError the old copy will never run."""
    copy = last_good_path(path)
    if holds(copy, data):
        return
    try:
        write_atomically(copy, data)
    except UserError:
        # An old copy could bring back an old current. Emptying and removing both work on a full disk,
        # and a copy that allows neither is frozen.
        with suppress(OSError), copy.open("r+b") as file:
            file.truncate()
            os.fsync(file.fileno())
        with suppress(OSError):
            copy.unlink()
            _sync_folder(copy.parent)
        raise


def is_frozen(path: Path) -> bool:
    """Whether the file is there, and this process can neither change nor remove it."""
    try:
        os.close(os.open(path, os.O_WRONLY | os.O_NONBLOCK))
    except OSError as error:
        if error.errno == errno.EACCES:
            return os.access(path, os.F_OK) and not _may_remove(path)
        return error.errno in (errno.EROFS, errno.EPERM)
    return False


def _may_remove(path: Path) -> bool:
    folder = path.parent.stat()
    is_anothers = folder.st_mode & stat.S_ISVTX and os.geteuid() not in (folder.st_uid, path.lstat().st_uid)
    return os.access(path.parent, os.W_OK) and not is_anothers


def _sync_folder(path: Path) -> None:
    folder = os.open(path, os.O_RDONLY)
    try:
        os.fsync(folder)
    finally:
        os.close(folder)


def _cannot_write(path: Path, error: OSError) -> UserError:
    return UserError(f"Cannot write {path}: {error.strerror}. Check that its folder exists, is writable and has room.")
