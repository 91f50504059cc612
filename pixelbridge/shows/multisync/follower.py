"""Turns a player's packets into the show and the position to play. Times are from any one steady clock."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from pixelbridge.shows.multisync.pace import Pace
from pixelbridge.shows.multisync.packets import Action, Blank, Sync

LOST_NS = 5_000_000_000  # a player sends every tenth frame, which is every 2.55 s at the slowest step
_COPY_NS = 250_000_000  # the same packet again within this time came by another route
_STRAGGLER_NS = 1_000_000_000
_LEAST_SECONDS = 0.0001  # up to this, FPP goes by the frame number
_USUAL_STEP_NS = 50_000_000


class Position(NamedTuple):
    show: str  # from the network: look it up among the stored shows
    position_ns: int  # may lie past the end of our copy


@dataclass
class _Playing:
    show: str
    pace: Pace
    heard_ns: int


class _Ended(NamedTuple):
    show: str
    origin_ns: int
    at_ns: int


class Follower:
    """Follows one player, the first to play, until that one stops or falls silent."""

    def __init__(self, step_ns_of: Callable[[str], int | None] = lambda show: None) -> None:
        """`step_ns_of` gives a stored show's frame time. It is asked only for a packet with a frame but no seconds."""
        self.player: str | None = None  # the address last followed
        self.opened: str | None = None  # the show that the player is about to start, which is worth opening now
        self._step_ns_of = step_ns_of
        self._playing: _Playing | None = None
        self._ended: _Ended | None = None
        self._blank_until_ns: int | None = None
        self._recent: deque[tuple[int, Sync | Blank]] = deque(maxlen=16)

    def at(self, now_ns: int) -> Position | None:
        playing = self._playing
        if playing is None or now_ns - playing.heard_ns >= LOST_NS:
            return None
        return Position(playing.show, max(0, now_ns - playing.pace.origin_ns(now_ns)))

    def is_blank(self, now_ns: int) -> bool:
        """True from a blank until the next show, or until the player has been silent for LOST_NS."""
        return self._blank_until_ns is not None and now_ns < self._blank_until_ns

    def hear(self, packet: Sync | Blank, sender: str, now_ns: int) -> None:
        if self.at(now_ns) is None:
            self._playing = None
        elif sender != self.player:
            return
        if any(packet == earlier and now_ns - then_ns < _COPY_NS for then_ns, earlier in self._recent):
            return
        self._recent.append((now_ns, packet))
        self.player = sender
        if isinstance(packet, Blank):
            self._end(now_ns)
            self._blank_until_ns = now_ns + LOST_NS
        elif packet.action is Action.OPEN:
            self.opened = packet.show
        elif packet.action is Action.STOP:
            if self._playing and self._playing.show == packet.show:
                self._end(now_ns)
        elif packet.show is None:
            self._end(now_ns)  # the player has gone on to a show that we cannot have
        else:
            self._play(packet, packet.show, now_ns)

    def _play(self, packet: Sync, show: str, now_ns: int) -> None:
        if packet.seconds > _LEAST_SECONDS or not packet.frame:
            position_ns = round(packet.seconds * 1e9)
        else:
            position_ns = packet.frame * (self._step_ns_of(show) or _USUAL_STEP_NS)
        if self._is_straggler(show, now_ns - position_ns, now_ns):
            return
        if self._playing and self._playing.show == show:
            self._playing.pace.hear(position_ns, now_ns)
            self._playing.heard_ns = now_ns
        else:
            self._end(now_ns)
            pace = Pace(position_ns, now_ns, is_measured=packet.action is Action.SYNC)
            self._playing, self._blank_until_ns = _Playing(show, pace, now_ns), None

    def _is_straggler(self, show: str, origin_ns: int, now_ns: int) -> bool:
        """True for a late packet of the pass that has just ended: its origin is nearer that pass's start than end."""
        ended = self._ended
        if ended is None or ended.show != show or now_ns - ended.at_ns >= _STRAGGLER_NS:
            return False
        return abs(origin_ns - ended.origin_ns) < abs(origin_ns - ended.at_ns)

    def _end(self, now_ns: int) -> None:
        if self._playing:
            self._ended = _Ended(self._playing.show, self._playing.pace.origin_ns(now_ns), now_ns)
            self._playing = None
