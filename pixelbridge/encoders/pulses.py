"""The rule that both timing solvers keep: which pulse widths and periods suit a chip."""

import math
from dataclasses import dataclass

from pixelbridge.encoders.profile import Timing, Window

MIN_MARGIN_NS = 20
# Up to here the sheets' promise of 1024 fast or 512 slow pixels at 30 frames a second holds.
BRISK_PERIOD = 1.08


@dataclass(frozen=True)
class Pulses:
    """One chip's bit shapes, in ticks of a driver's clock."""

    tick_ns: float
    zero_ticks: int
    one_ticks: int
    period_ticks: int
    margin_ns: float  # of the pulse or rest that lies nearest an edge of its window

    @property
    def zero_ns(self) -> float:
        return self.zero_ticks * self.tick_ns

    @property
    def one_ns(self) -> float:
        return self.one_ticks * self.tick_ns

    @property
    def period_ns(self) -> float:
        return self.period_ticks * self.tick_ns


def periods(timing: Timing, tick_ns: float, stretch_ticks: int = 0) -> list[int]:
    """The periods in ticks from 3% under to 25% over nominal, even when a bit is stretched."""
    shortest_ns = timing.period_ns * (1 if timing.period_is_floor else 0.97)
    longest = int(timing.period_ns * 1.25 / tick_ns) - stretch_ticks
    return [ticks for ticks in range(2, longest + 1) if ticks * tick_ns >= shortest_ns - 1e-6]


def least_margin_ns(
    pulse: Window,
    rest: Window | None,
    tick_ns: float,
    ticks: int,
    period_ticks: int,
    stretch_ticks: int = 0,
    grid_ns: float = 0,
) -> float:
    """How far a pulse of so many ticks, and the rest after it, stay inside their windows.

    Where edges fall on a grid, a width comes out as either of the two multiples of `grid_ns` around it.
    """
    spans = [(pulse, ticks)]
    if rest:
        spans += [(rest, period_ticks - ticks), (rest, period_ticks - ticks + stretch_ticks)]
    if not grid_ns:
        return min(window.margin_ns(span * tick_ns) for window, span in spans)
    return min(
        window.margin_ns(whole(round(span * tick_ns / grid_ns, 6)) * grid_ns)
        for window, span in spans
        for whole in (math.floor, math.ceil)
    )


def widths(
    pulse: Window,
    rest: Window | None,
    tick_ns: float,
    period_ticks: int,
    stretch_ticks: int = 0,
    grid_ns: float = 0,
    least_ns: int = MIN_MARGIN_NS,
) -> dict[int, float]:
    """Each pulse width in ticks that keeps the least margin, with the margin that it has."""
    margins = {}
    for ticks in range(max(1, int(pulse.min_ns / tick_ns)), min(period_ticks, int(pulse.max_ns / tick_ns) + 1)):
        margin_ns = least_margin_ns(pulse, rest, tick_ns, ticks, period_ticks, stretch_ticks, grid_ns)
        # Half a nanosecond in hand, so that the margin survives rounding to whole nanoseconds.
        if margin_ns >= least_ns + 0.5 or margin_ns == least_ns:
            margins[ticks] = margin_ns
    return margins


def tolerance(timing: Timing, pulses: Pulses) -> tuple[float, float]:
    """The least and the most that a wrong clock may multiply every time by before one leaves its window."""
    spans = [
        (timing.zero, pulses.zero_ns),
        (timing.one, pulses.one_ns),
        (timing.zero_rest, pulses.period_ns - pulses.zero_ns),
        (timing.one_rest, pulses.period_ns - pulses.one_ns),
    ]
    return (
        max(window.min_ns / span_ns for window, span_ns in spans if window),
        min(window.max_ns / span_ns for window, span_ns in spans if window),
    )


def is_sluggish(timing: Timing, period_ns: float) -> bool:
    return period_ns > timing.period_ns * BRISK_PERIOD
