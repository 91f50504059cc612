"""Turns counts into rates."""

from collections.abc import Hashable


class Rates:
    """Counts a second between the last two readings."""

    def __init__(self) -> None:
        self._counts: dict[Hashable, int] = {}
        self._read_ns = 0
        self.per_second: dict[Hashable, float] = {}

    def read(self, counts: dict[Hashable, int], now_ns: int) -> None:
        seconds = max(now_ns - self._read_ns, 1) / 1e9
        self.per_second = {key: round((count - self._counts.get(key, 0)) / seconds, 1) for key, count in counts.items()}
        self._counts, self._read_ns = counts, now_ns
