"""How finely a capture was sampled."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Literal, NamedTuple

from pixelbridge.analyser._widths import Stretches
from pixelbridge.analyser.files.capture import Capture

_FASTEST_ODD_MHZ = 250  # above it, a period that is no whole number of ns is lost in the rounding of times


class Sampling(NamedTuple):
    sample_ns: float
    tick_ns: float  # the file's times are rounded to this
    origin: Literal["option", "file", "edges"]

    @property
    def rounding_ns(self) -> float:
        """How much the rounding of times may add to a width, or take from it."""
        return 0 if _is_whole(self.sample_ns) and _is_whole(self.sample_ns / self.tick_ns) else max(self.tick_ns, 1)

    @property
    def slack_ns(self) -> int:
        """The most whole ns by which a width may be misread: always less than a sample and the rounding."""
        return math.ceil(self.sample_ns + self.rounding_ns - 1e-6) - 1

    @property
    def rate(self) -> str:
        return f"{1000 / self.sample_ns:.4g} MHz"


def sampling_of(capture: Capture, stated_ns: float | None, stretches: Iterable[Stretches]) -> Sampling:
    if known_ns := stated_ns or capture.sample_ns:
        return Sampling(max(known_ns, capture.tick_ns, 1), capture.tick_ns, "option" if stated_ns else "file")
    lengths_ns = {ns for each in stretches for ns in (*each.lengths_ns(0), *each.lengths_ns(1), *each.longer_ns)}
    return Sampling(max(_grid_ns(lengths_ns), capture.tick_ns, 1), capture.tick_ns, "edges")


def _grid_ns(lengths_ns: set[int]) -> float:
    """The longest sample period of which every length is a multiple. Analysers run at whole ns or whole MHz."""
    whole_ns = math.gcd(*lengths_ns)
    for megahertz in range(1, _FASTEST_ODD_MHZ + 1):
        grid_ns = 1000 / megahertz
        if grid_ns <= whole_ns:
            break
        # Rounding both ends moves a length by under 1 ns. It can be a whole ns where both ends lie on a half,
        # and samples do that only at multiples of 16 MHz.
        tolerance_ns = 0.999 if megahertz % 16 else 1.001
        if all(abs(math.remainder(ns, grid_ns)) <= tolerance_ns for ns in lengths_ns):
            return grid_ns
    return whole_ns


def _is_whole(number: float) -> bool:
    return abs(number - round(number)) < 1e-6
