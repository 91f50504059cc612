"""A show file while it is written. It replaces no other file until it is whole, and it never fills the card.

A draft's writer holds a lock on it. That tells a leftover from a draft in use, and guards a running recording.
"""

import fcntl
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import chain, count
from pathlib import Path
from typing import Self

from pixelbridge.shows.fseq.faults import ShowError
from pixelbridge.shows.fseq.reader import Show, open_quietly

RESERVE_BYTES = 100_000_000  # left free for the patch, logs and updates; a tenth of a disk that is under ten times this
_HIDDEN = ".pixelbridge-{}.part"


class NoRoom(ShowError):
    """The card is too full."""


class ShowBusy(ShowError):
    """The show is being recorded."""


@contextmanager
def writing() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        is_absent = isinstance(error, FileNotFoundError)
        mend = "Check that its folder exists." if is_absent else "Is the card read-only, full or worn out?"
        raise ShowError(f"Cannot change the show: {error.strerror}. {mend}") from None


@contextmanager
def changing(folder: Path) -> Iterator[None]:
    """Lets one thread or process at a time change the names in a folder, and makes the change safe."""
    with writing():
        descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX)
            yield
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def refuse_if_busy(path: Path) -> None:
    if _is_locked(path):
        raise ShowBusy("A show of that name is being recorded. Stop the recording first.")


class Draft:
    """Closing it removes it, unless `keep` or `reveal` has given it a name."""

    def __init__(self, path: Path) -> None:
        self._goal = path
        self._hidden = self.path = path.with_name(_HIDDEN.format(secrets.token_hex(8)))
        self.size_bytes = 0
        with changing(path.parent):
            refuse_if_busy(path)
            for leftover in path.parent.glob(_HIDDEN.format("*")):
                if not _is_locked(leftover):
                    with suppress(OSError):
                        leftover.unlink()
            self._file = self.path.open("xb", buffering=0)
            fcntl.flock(self._file, fcntl.LOCK_EX)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def shown_name(self) -> str | None:
        """The name that it is listed by, once it has one."""
        return None if self.path == self._hidden else self.path.stem

    def close(self) -> None:
        with suppress(OSError):
            self._hidden.unlink()
        self._file.close()

    def need_room(self, size_bytes: int) -> None:
        with writing():
            disk = os.fstatvfs(self._file.fileno())
        reserve = min(RESERVE_BYTES, disk.f_blocks * disk.f_frsize // 10)
        if (free := disk.f_bavail * disk.f_frsize) - size_bytes < reserve:
            raise NoRoom(
                f"The card is nearly full: {free / 1e6:.1f} MB are free, and {reserve / 1e6:.1f} MB must stay so. "
                "Delete a show, or use a larger card."
            )

    def write(self, data: bytes) -> None:
        self.write_at(data, self.size_bytes)

    def write_at(self, data: bytes, offset: int) -> None:
        end = offset + len(data)
        if end > self.size_bytes:
            self.need_room(end - self.size_bytes)
        with writing():
            while data:
                data = data[os.pwrite(self._file.fileno(), data, end - len(data)) :]
        self.size_bytes = max(self.size_bytes, end)

    def sync(self) -> None:
        with writing():
            os.fdatasync(self._file.fileno())

    def reveal(self) -> None:
        """Gives it a name that outlasts a power cut: its own if that is free, or else one beside it."""
        if self.shown_name is None:
            marks = chain(["", " (unfinished)"], (f" (unfinished {number})" for number in count(2)))
            with changing(self._goal.parent):
                paths = (self._goal.with_stem(self._goal.stem + mark) for mark in marks)
                self.path = self.path.rename(next(path for path in paths if not os.path.lexists(path)))

    def keep(self) -> None:
        """Takes the name, in place of any older show, and closes."""
        self.sync()
        if self.path != self._goal:
            with changing(self._goal.parent):
                refuse_if_busy(self._goal)
                self.path = self.path.replace(self._goal)
        self.close()

    def keep_if_sound(self) -> None:
        """Like `keep`, for an upload: first reads it all, and raises a BadShow for a fault."""
        with Show.open(self.path) as show:
            show.check()
        self.keep()


def _is_locked(path: Path) -> bool:
    try:
        descriptor = open_quietly(path, os.O_NOFOLLOW)
    except OSError:
        return False
    try:
        fcntl.flock(descriptor, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except BlockingIOError:
        return True
    finally:
        os.close(descriptor)
    return False
