"""A timestamped copy of what consoles send to the outputs' universes, frame by frame, for a Python thread to read."""

import threading
from collections import deque
from collections.abc import Iterable
from typing import NamedTuple

from pixelbridge._limits import SLOTS
from pixelbridge.bridge.merge._frame_ring import FrameRing

MEMORY_BYTES = 16 << 20  # over six seconds of 120 universes at 40 frames a second


class MergedFrame(NamedTuple):
    time_ns: int  # when it was whole, on the receiver's clock; it never falls
    universes: tuple[int, ...]  # those patched at the time, in rising order
    slots: bytes  # 512 for each, merged without the local sender
    unheard: frozenset[int]  # the universes that no console had yet sent

    def slots_of(self, universe: int) -> bytes:
        start = self.universes.index(universe) * SLOTS
        return self.slots[start : start + SLOTS]


class FrameLog:
    """Holds `memory_bytes` of unread frames, and as much again from before a change of patch."""

    def __init__(self, universes: Iterable[int], memory_bytes: int = MEMORY_BYTES) -> None:
        self._memory_bytes = memory_bytes
        self._lock = threading.Lock()
        self._earlier: deque[MergedFrame] = deque()
        self._missed_earlier = 0
        self._ring = FrameRing(universes, memory_bytes)

    @property
    def missed(self) -> int:
        """Frames dropped because the reader was too slow."""
        with self._lock:
            return self._missed_earlier + self._ring.missed

    def take(self) -> list[MergedFrame]:
        """The frames since the last call, oldest first."""
        with self._lock:
            frames = [*self._earlier, *self._drain()]
            self._earlier.clear()
        return frames

    def ring_for(self, universes: Iterable[int]) -> FrameRing:
        """The feed to wire in for a patch. Pass it to `follow` once it is wired."""
        wanted = tuple(universes)
        return self._ring if self._ring.universes == wanted else FrameRing(wanted, self._memory_bytes)

    def follow(self, ring: FrameRing) -> None:
        with self._lock:
            if ring is self._ring:
                return
            self._earlier.extend(self._drain())
            self._missed_earlier += self._ring.missed
            self._ring = ring
            held_bytes = sum(len(frame.slots) for frame in self._earlier)
            while held_bytes > self._memory_bytes:
                held_bytes -= len(self._earlier.pop().slots)
                self._missed_earlier += 1

    def _drain(self) -> list[MergedFrame]:
        universes = self._ring.universes
        return [MergedFrame(time_ns, universes, slots, unheard) for time_ns, slots, unheard in self._ring.drain()]
