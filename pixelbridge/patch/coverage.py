"""Sets of whole numbers kept as stretches, so that a long stretch costs no more than a short one."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from itertools import pairwise


class Coverage:
    def __init__(self) -> None:
        self._edges: list[int] = []  # the start and stop of each stretch, in rising order

    def __contains__(self, number: int) -> bool:
        return bisect_right(self._edges, number) % 2 == 1

    def stretches(self) -> list[range]:
        return list(map(range, self._edges[::2], self._edges[1::2]))

    def add(self, numbers: range) -> list[range]:
        """Covers the numbers, and returns the stretches of them that were not covered before."""
        if not numbers:
            return []
        low, high = bisect_left(self._edges, numbers.start), bisect_right(self._edges, numbers.stop)
        parts = list(pairwise([numbers.start, *self._edges[low:high], numbers.stop]))
        # An odd place among the edges lies inside a stretch.
        self._edges[low:high] = [edge for edge, at in ((numbers.start, low), (numbers.stop, high)) if at % 2 == 0]
        return [range(start, stop) for start, stop in parts[low % 2 :: 2] if start < stop]


def stretches(numbers: Iterable[int]) -> list[range]:
    """The numbers in rising order, each once, with neighbours joined."""
    present = set(numbers)
    starts = sorted(number for number in present if number - 1 not in present)
    stops = sorted(number + 1 for number in present if number + 1 not in present)
    return list(map(range, starts, stops))
