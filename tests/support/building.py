"""A Stage with the player on it, and shows whose frames say which they are."""

from datetime import datetime

from pixelbridge.bridge.playing.replayed import ReplayedPlayer
from pixelbridge.shows.files.store import ShowStore
from pixelbridge.shows.player.director import TimeOfDay
from tests.support.fseq import make_fseq
from tests.support.stage import Stage


def time_of_day(text, now_ns=0, **keys):
    """The time that makes it `text`, in UTC, when the steady clock is at `now_ns`."""
    wall_ns = round(datetime.fromisoformat(f"{text}+00:00").timestamp() * 1000) * 1_000_000
    return TimeOfDay(wall_ns - now_ns, **{"known": True, **keys})


def numbered(mark, frames=10, **keys):
    """A show of one pixel, which is (mark, frame, 0)."""
    return make_fseq([bytes((mark, index % 256, 0)) for index in range(frames)], **keys)


def put_show(folder, name, data):
    (folder / "shows").mkdir(exist_ok=True)
    (folder / "shows/new").write_bytes(data)
    (folder / "shows/new").replace(folder / f"shows/{name}.fseq")


class Building(Stage):
    def __init__(self, folder, *outputs, at="2027-01-01T12:00:00", known=True, schedule=(), **playback):
        tables = {"schedule": list(schedule)} if schedule else {}
        super().__init__(*outputs, warm_up_ms=None, playback={"timezone": "UTC", "fade_s": 0, **playback}, **tables)
        self.playing = ReplayedPlayer(self.replay, ShowStore(folder / "patch.toml"), time_of_day(at, known=known))
        self.player = self.playing.player
        self.is_stalled = False  # as if the player's thread waited for the card or the GIL
        self.replay.chores = [lambda now_ns: 1 << 61 if self.is_stalled else self.playing.step(now_ns)]

    def after(self, ms, name="strip"):
        """The first pixel, so much later."""
        self.wait(ms)
        return self.pixels(name)[0]

    def firsts(self, name="strip", since_ns=0):
        return [look[0] for look in self.looks(name, since_ns)]

    @property
    def turn(self):
        return self.player.turn_at(self.now_ns)
