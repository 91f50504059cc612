"""The shows of one patch: `shows/NAME.fseq` beside the patch file. Reading them writes nothing to the card."""

import errno
import os
import stat
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO, Literal, NamedTuple

from pixelbridge.config.show_names import NAME_RULE, SUFFIX, is_show_name
from pixelbridge.errors import printable
from pixelbridge.shows.files.draft import Draft, changing, refuse_if_busy, writing
from pixelbridge.shows.fseq.faults import BadShow, ShowError
from pixelbridge.shows.fseq.reader import Show, open_quietly, unreadable

_LONGEST_FILE_NAME_BYTES = 255
QUICK_CHECK_BYTES = 16 << 20  # the list reads a show whole if it unpacks to no more than this


class BadName(ShowError):
    """No show can have this name."""


class NoSuchShow(ShowError):
    """No stored show has this name."""


class ShowInfo(NamedTuple):
    name: str
    kind: Literal["look", "recording", "sequence", "damaged"]  # a sequence comes from another program
    size_bytes: int
    frames: int = 0
    step_ms: int = 0
    seconds: float = 0
    channels: int = 0
    problem: str | None = None


class ShowStore:
    """Any thread may use it. Its calls wait for the card, so they do not belong on an event loop."""

    def __init__(self, patch_path: Path) -> None:
        self.folder = patch_path.parent / "shows"
        self._known: dict[str, tuple[object, ShowInfo]] = {}  # each with the stamp of the file that it describes

    def names(self) -> list[str]:
        try:
            descriptor = open_quietly(self.folder, os.O_DIRECTORY)
            try:
                with os.scandir(descriptor) as entries:
                    files = [entry.name for entry in entries if entry.is_file(follow_symlinks=False)]
            finally:
                os.close(descriptor)
        except FileNotFoundError:
            return []
        except OSError as error:
            raise ShowError(f"Cannot list {self.folder}: {error.strerror}. Check the folder and the card.") from None
        names = [file.removesuffix(SUFFIX) for file in files if file.endswith(SUFFIX)]
        names = [name for name in names if is_show_name(name, _LONGEST_FILE_NAME_BYTES)]
        return sorted(names, key=lambda name: (name.casefold(), name))

    def match(self, heard: str) -> str | None:
        """The stored show that a name from the network means, with or without ".fseq". It is never used as a path."""
        names = self.names()
        return next((name for name in (heard.removesuffix(SUFFIX), heard) if name in names), None)

    def listing(self) -> list[ShowInfo]:
        shows = []
        for name in self.names():
            with suppress(NoSuchShow):  # deleted meanwhile
                shows.append(self.info(name))
        for name in set(self._known) - {show.name for show in shows}:
            self._known.pop(name, None)
        return shows

    def stamp(self, name: str) -> object:
        """It changes whenever the show's file does, and is None if there is none."""
        try:
            return _stamp(self._path(name).lstat())
        except (OSError, ShowError):
            return None

    def info(self, name: str, *, thorough: bool = False) -> ShowInfo:
        """`thorough` reads even a large show whole. What it finds is listed until the file changes."""
        try:
            status = self._path(name).lstat()
        except OSError:
            raise missing(name) from None
        stamp = _stamp(status)
        known = self._known.get(name)
        if known and known[0] == stamp and not thorough:
            return known[1]
        try:
            with self.open(name) as show:
                info = _describe(name, show, thorough)
        except NoSuchShow:
            raise
        except ShowError as error:
            info = ShowInfo(name, "damaged", status.st_size, problem=str(error))
            if not isinstance(error, BadShow):  # the fault is not in the file, and may pass
                return info
        self._known[name] = stamp, info
        return info

    def open(self, name: str) -> Show:
        """The show goes on playing as it was if it is then replaced or deleted."""
        return Show(self.download(name))

    def download(self, name: str) -> BinaryIO:
        """The file itself, even a damaged one. The caller closes it."""
        try:
            descriptor = open_quietly(self._path(name), os.O_NOFOLLOW)
        except OSError as error:
            raise (missing(name) if error.errno in (errno.ENOENT, errno.ELOOP) else unreadable(error)) from None
        if not stat.S_ISREG(os.fstat(descriptor).st_mode):
            os.close(descriptor)
            raise missing(name)
        return os.fdopen(descriptor, "rb")

    def draft(self, name: str) -> Draft:
        """A new file for an upload, a recording or a trim, which takes the name only when it is kept."""
        path = self._path(name)
        with writing():
            self.folder.mkdir(exist_ok=True)
        return Draft(path)

    def delete(self, name: str) -> None:
        path = self._path(name)
        if name not in self.names():
            raise missing(name)
        with changing(self.folder):
            refuse_if_busy(path)
            path.unlink(missing_ok=True)

    def _path(self, name: str) -> Path:
        # The limit leaves room for the mark of an unfinished recording, which must still be a name.
        if not is_show_name(name) and name not in self.names():
            raise BadName(f'A show cannot be called "{printable(name[:80])}". Use {NAME_RULE}.')
        return self.folder / (name + SUFFIX)


def _stamp(status: os.stat_result) -> object:
    return status.st_ino, status.st_size, status.st_ctime_ns


def missing(name: str) -> NoSuchShow:
    return NoSuchShow(f'There is no show called "{name}". Upload or record it first.')


def _describe(name: str, show: Show, thorough: bool) -> ShowInfo:
    header = show.header
    if thorough or header.frames * header.frame_bytes <= QUICK_CHECK_BYTES:
        show.check()
    kind: Literal["look", "recording", "sequence"]
    kind = "look" if header.frames == 1 else "sequence" if show.note is None else "recording"
    return ShowInfo(name, kind, show.size_bytes, header.frames, header.step_ms, header.seconds, header.frame_bytes)
