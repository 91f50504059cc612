"""The reels that the player has open, and why others will not play. It notices files that come, go or change."""

from collections.abc import Collection
from typing import NamedTuple

from pixelbridge.errors import printable
from pixelbridge.patch.looks import Look
from pixelbridge.rig.compile import Rig
from pixelbridge.rig.playback import Item
from pixelbridge.shows.files.store import NoSuchShow, ShowStore, missing
from pixelbridge.shows.fseq.faults import BadShow, ShowError
from pixelbridge.shows.player.reels import NEVER, PatternReel, Reel, ShowReel

_RETRY_NS = 30_000_000_000  # for a fault that is not in the file, such as the card's


class Heard(NamedTuple):
    """A name from the network, which can only mean a stored show."""

    name: str


Wanted = Item | Heard


class Found(NamedTuple):
    reel: Reel | None
    problem: str | None
    stamp: object  # of the file, when it was opened
    retry_ns: int = NEVER


def open_reel(wanted: Wanted, store: ShowStore, rig: Rig) -> Reel:
    """Raises a ShowError."""
    file, pattern = (store.match(wanted.name), None) if isinstance(wanted, Heard) else (wanted.file, wanted.pattern)
    if pattern and not (file and store.stamp(file)):
        return PatternReel(pattern, rig, moves=file is not None and Look(file.lower()).moves)
    if file is None:
        raise missing(wanted.name)
    return ShowReel(store.open(file), rig)


class Shelf:
    def __init__(self, store: ShowStore, rig: Rig) -> None:
        self._store, self._rig = store, rig
        self._found: dict[Wanted, Found] = {}

    def find(self, wanted: Wanted, now_ns: int) -> Found:
        if wanted not in self._found:
            stamp = self._stamp(wanted)
            try:
                self._found[wanted] = Found(open_reel(wanted, self._store, self._rig), None, stamp)
            except ShowError as error:
                self._found[wanted] = _failure(wanted, error, stamp, now_ns)
        return self._found[wanted]

    def fail(self, wanted: Wanted, error: ShowError, now_ns: int) -> None:
        """For a reel that has failed in playing. It stays out until its file changes, or the fault may have passed."""
        stamp = self._found[wanted].stamp
        self._forget(wanted)
        self._found[wanted] = _failure(wanted, error, stamp, now_ns)

    def review(self, wanted: Collection[Wanted], playing: Collection[Reel | None], now_ns: int) -> bool:
        """Closes what is no longer wanted. Returns whether anything that is wanted must be opened anew."""
        has_changed = False
        for each, found in list(self._found.items()):
            if each not in wanted:
                self._forget(each)
            elif now_ns >= found.retry_ns or found.stamp != self._stamp(each):
                self._forget(each)
                has_changed = True
            elif found.reel and found.reel not in playing:
                found.reel.rest()
        return has_changed

    def close(self) -> None:
        for wanted in list(self._found):
            self._forget(wanted)

    def _forget(self, wanted: Wanted) -> None:
        if reel := self._found.pop(wanted).reel:
            reel.close()

    def _stamp(self, wanted: Wanted) -> object:
        file = wanted.name if isinstance(wanted, Heard) else wanted.file
        return file and self._store.stamp(file)


def _failure(wanted: Wanted, error: ShowError, stamp: object, now_ns: int) -> Found:
    problem = str(error) if isinstance(error, NoSuchShow) else f'"{wanted.name}" cannot play. {error}'
    return Found(None, printable(problem), stamp, NEVER if isinstance(error, BadShow) else now_ns + _RETRY_NS)
