"""Where a player is in one show, judged from packets that each arrive some unknown time late.

A packet's origin is its arrival less the position that it gives: when the show began, had it come at once. A delay can
only make that later, so the earliest of the recent origins is the best estimate.
"""

from collections import deque
from itertools import pairwise

_RECENT_PACKETS = 6  # few enough to follow a player that bends its pace to its audio
_JUMP_NS = 500_000_000  # further ahead of the player than this, FPP's own remotes jump too
_LATEST_NS = 1_500_000_000  # packets that are behind by less than this may only be late, even two in step
_SLOWING = 4  # to fall back, the position loses one part in so many


class Pace:
    def __init__(self, position_ns: int, now_ns: int, *, is_measured: bool) -> None:
        """A start packet is no measurement: the player sends it some time before its first frame."""
        self._origins: deque[int] = deque(maxlen=_RECENT_PACKETS)
        self._furthest_ns = -1
        self._doubted: deque[tuple[int, int]] = deque(maxlen=4)  # position and origin of packets that were far behind
        self._shown_origin_ns = self._target_origin_ns = now_ns - position_ns
        self._shown_at_ns = now_ns
        if is_measured:
            self.hear(position_ns, now_ns)

    def origin_ns(self, now_ns: int) -> int:
        return min(self._target_origin_ns, self._shown_origin_ns + max(0, now_ns - self._shown_at_ns) // _SLOWING)

    def hear(self, position_ns: int, now_ns: int) -> None:
        origin_ns, shown_origin_ns = now_ns - position_ns, self.origin_ns(now_ns)
        if origin_ns - shown_origin_ns > _JUMP_NS:
            if self._doubted and self._doubted[-1][0] == position_ns:
                return  # a copy
            self._doubted.append((position_ns, origin_ns))
            if not self._is_seek(2 if origin_ns - shown_origin_ns > _LATEST_NS else 4):
                return
            self._origins.clear()
            shown_origin_ns = origin_ns
        elif position_ns <= self._furthest_ns:
            return  # a copy, or overtaken on its way
        self._doubted.clear()
        self._furthest_ns = position_ns
        self._origins.append(origin_ns)
        self._target_origin_ns = min(self._origins)
        self._shown_origin_ns, self._shown_at_ns = shown_origin_ns, now_ns

    def _is_seek(self, witnesses: int) -> bool:
        """Packets after a seek come at the show's pace. Those that a network held back come in a burst."""
        latest = list(self._doubted)[-witnesses:]
        in_step = (4 * abs(two[1] - one[1]) < two[0] - one[0] for one, two in pairwise(latest))
        return len(latest) == witnesses and all(in_step)
