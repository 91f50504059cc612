"""The player and the recorder as chores of a replay, on its clock."""

from pixelbridge.bridge.playing.take import Take
from pixelbridge.bridge.replay import Replay
from pixelbridge.shows.files.draft import Draft
from pixelbridge.shows.files.recorder import Progress, Recorder
from pixelbridge.shows.files.store import ShowStore
from pixelbridge.shows.multisync.packets import Blank, Sync, parse
from pixelbridge.shows.player.director import TimeOfDay
from pixelbridge.shows.player.player import Player

_DRAIN_NS = 100_000_000


class ReplayedPlayer:
    def __init__(self, replay: Replay, store: ShowStore, time: TimeOfDay) -> None:
        """Make it at time 0, before the ports have run."""
        self._path = path = replay.path
        self.player = Player(path.local, store, path.built.rig)
        self.time = time
        replay.chores.append(self.step)
        replay.troubles_at = self.player.problems_at
        self.step(0)
        path.start_on_local_frame()

    def hear(self, payload: bytes, sender: str, now_ns: int) -> None:
        """A MultiSync datagram."""
        if isinstance(packet := parse(payload), Sync | Blank):
            self.player.hear(packet, sender, now_ns)

    def step(self, now_ns: int) -> int:
        """No time passes meanwhile, so the player does all that it has to do now."""
        rig, level = self._path.built.rig, self._path.trigger_level()
        while (next_ns := self.player.step(now_ns, rig, self.time, level)) <= now_ns:
            pass
        return next_ns


class ReplayedRecorder:
    def __init__(self, replay: Replay, draft: Draft) -> None:
        path, now_ns = replay.path, replay.now_ns
        self._take = Take(Recorder(draft, path.built.rig, now_ns), path.start_log(now_ns))
        replay.chores.append(self.step)

    def step(self, now_ns: int) -> int:
        self._take.drain(now_ns)
        return now_ns + _DRAIN_NS

    def finish(self, now_ns: int) -> Progress:
        return self._take.finish(now_ns)
