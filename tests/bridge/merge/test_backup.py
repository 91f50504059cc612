"""A main console at priority 150 and its backup at 100, over eight universes at 40 frames a second."""

import pytest

from tests.bridge.scene import BLACK, Desk, stage_of
from tests.support.stage import MS

UNIVERSES = range(1, 9)
FRAME_MS = 25


class Show:
    """The main plays reds and the backup blues, a new shade each frame. Their packets interleave."""

    def __init__(self, gap_ms, sync):
        self.stage = stage_of(UNIVERSES, on_loss="black")
        self.main, self.backup = Desk(1, UNIVERSES, priority=150, sync=sync), Desk(2, UNIVERSES, sync=sync)
        self._gap_ms, self._sync, self._shade = gap_ms, sync, 0

    def frame(self, main="plays", main_reaches=8):
        self._shade = self._shade % 255 + 1
        ours = self.main.goodbye() if main == "ends" else self.main.frame((self._shade, 0, 0))
        for index, theirs in enumerate(self.backup.frame((0, 0, self._shade))):
            self.stage.show(*ours[index : index + (index < main_reaches)], theirs, ms=self._gap_ms)
        syncs = [self.backup.sync(), *[self.main.sync()] * (main_reaches == 8)] if self._sync else []
        self.stage.show(*syncs, ms=FRAME_MS - 8 * self._gap_ms)

    def play(self, frames, **how):
        for _ in range(frames):
            self.frame(**how)

    def owners(self):
        """Whose frames the strip showed, in order, and when each took over."""
        owners = []
        for latch in self.stage.latches["strip"]:
            kinds = {"black" if each == BLACK else "main" if each[0] else "backup" for each in latch.pixels}
            owner = kinds.pop() if len(kinds) == 1 else "mixed"
            assert owner != "backup" or len(set(latch.pixels)) == 1, "a torn frame"
            if not owners or owners[-1][0] != owner:
                owners.append((owner, latch.time_ns / MS))
        return [owner for owner, _ in owners], [time_ms for _, time_ms in owners]


@pytest.fixture(params=[(0, 0), (2, 0), (0, 7), (2, 7)], ids=["burst", "paced", "burst with sync", "paced with sync"])
def show(request):
    show = Show(*request.param)
    show.play(20)
    return show


@pytest.mark.parametrize("last_universes", [8, 3], ids=["between frames", "within a frame"])
def test_the_backup_takes_over_whole_once_the_main_has_timed_out(show, last_universes):
    died_ms = show.stage.now_ns / MS
    show.frame(main_reaches=last_universes)
    show.play(110, main_reaches=0)
    owners, times_ms = show.owners()
    assert owners == ["black", "main", "backup"]
    assert 2500 <= times_ms[-1] - died_ms <= 2500 + FRAME_MS


def test_the_backup_takes_over_whole_as_soon_as_the_main_terminates(show):
    ended_ms = show.stage.now_ns / MS
    show.play(3, main="ends")
    show.play(3, main_reaches=0)
    owners, times_ms = show.owners()
    assert owners == ["black", "main", "backup"]
    assert 0 <= times_ms[-1] - ended_ms <= FRAME_MS


def test_a_main_that_drops_out_for_2_s_keeps_the_show(show):
    show.play(80, main_reaches=0)
    show.play(40)
    assert show.owners()[0] == ["black", "main"]


def test_a_main_that_returns_takes_the_show_back_whole(show):
    show.play(110, main_reaches=0)
    show.play(5)
    assert show.owners()[0] == ["black", "main", "backup", "main"]
