"""Holds the mean widths on a one-wire line to a chip's windows, and tells 0 from 1 in coarse samples."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from pixelbridge.analyser._widths import KINDS, Meter
from pixelbridge.analyser.sampling import Sampling
from pixelbridge.encoders.chips import CHIPS
from pixelbridge.encoders.profile import Chip, Timing, Window
from pixelbridge.virtual.chain import midway_ns
from pixelbridge.virtual.violations import period_window, timed, windows

_CRYSTAL_ERROR = 200e-6  # of the analyser's clock and the sender's together
_JITTER_NS = 100  # by which one sender's pulses of one kind may differ


class Width(NamedTuple):
    name: str
    window: Window
    readings: int
    mean_ns: float
    error_ns: float
    least_ns: int
    most_ns: int

    @property
    def margin_ns(self) -> float:
        return self.window.margin_ns(self.mean_ns)

    @property
    def is_fault(self) -> bool:
        return self.margin_ns < -self.error_ns

    def __str__(self) -> str:
        low, high = self.window
        mean = f"{self.mean_ns:.0f} ns (+/- {math.ceil(self.error_ns)})"
        return f"the mean {self.name} of {mean} is outside {low}-{high} ns"


def mean_widths(meter: Meter, timing: Timing, sampling: Sampling) -> Iterator[tuple[Width, str | None]]:
    """Each kind of width that the sheet bounds, with the fault that its mean proves, overall or in one frame."""
    for number, kind in enumerate(KINDS):
        name, window = windows(timing)[kind]
        if window is None or (tally := meter.tally(number)) is None:
            continue
        width = _allowing(Width(name, window, *tally), sampling)
        fault = str(width) if width.is_fault else None
        if not fault and (run := meter.worst_run(number)):
            start_ns, tally = run
            worst = _allowing(Width(name, window, *tally), sampling)
            fault = timed(start_ns, f"in one frame, {worst}") if worst.is_fault and worst.readings > 1 else None
        yield width, fault


def _allowing(width: Width, sampling: Sampling) -> Width:
    """Adds the errors that do not come from sampling."""
    rounding_ns = width.error_ns / sampling.sample_ns * sampling.rounding_ns
    return width._replace(error_ns=width.error_ns + rounding_ns + _CRYSTAL_ERROR * width.mean_ns)


def split_pulses(timing: Timing, pulses_ns: Mapping[int, int], sampling: Sampling) -> tuple[int, bool]:
    """The longest reading that is a 0, and whether that is sure.

    A reading may suit both windows. One true width gives two readings at most, a sample apart, so the readings
    that occur often show which belong together.
    """
    slack_ns, sample_ns = sampling.slack_ns, sampling.sample_ns
    longest_zero_ns, shortest_one_ns = timing.zero.max_ns + slack_ns, timing.one.min_ns - slack_ns
    if not any(shortest_one_ns <= ns <= longest_zero_ns for ns in pulses_ns):
        return midway_ns(timing), True
    seen = sorted({round(ns / sample_ns) for ns in pulses_ns})

    def is_one_width(samples: list[int]) -> bool:
        return not samples or samples[-1] - samples[0] <= 1

    splits_ns = [
        round((zeros[-1] + 0.5 if zeros else ones[0] - 0.5) * sample_ns)
        for zeros, ones in ((seen[:cut], seen[cut:]) for cut in range(len(seen) + 1))
        if is_one_width(zeros) and all(each * sample_ns <= longest_zero_ns for each in zeros)
        if is_one_width(ones) and all(each * sample_ns >= shortest_one_ns for each in ones)
    ]
    if len(splits_ns) > 1 and sampling.origin == "edges":
        return midway_ns(timing), False  # exact and regular times look like coarse samples
    return max(splits_ns, default=midway_ns(timing)), len(splits_ns) == 1


def chips_that_suit(
    pulses_ns: Mapping[int, int], period_ns: float, idles_high: bool, sampling: Sampling
) -> Iterator[Chip]:
    """The profiles whose windows hold the mean pulses, rests and period."""
    for chip in CHIPS.values():
        if not chip.timing or chip.inverted != idles_high or period_window(chip.timing).margin_ns(period_ns) < -1:
            continue
        timing = chip.timing
        one_above_ns, _ = split_pulses(timing, pulses_ns, sampling)
        zeros = {ns: count for ns, count in pulses_ns.items() if ns <= one_above_ns}
        ones = {ns: count for ns, count in pulses_ns.items() if ns > one_above_ns}
        kinds = (zeros, timing.zero, timing.zero_rest), (ones, timing.one, timing.one_rest)
        if all(_suits(*kind, period_ns, sampling.slack_ns) for kind in kinds):
            yield chip


def mean_length_ns(counts: Mapping[int, int]) -> float:
    """0 if there is none."""
    return sum(ns * count for ns, count in counts.items()) / max(1, sum(counts.values()))


def _suits(counts: Mapping[int, int], pulse: Window, rest: Window | None, period_ns: float, slack_ns: int) -> bool:
    if not counts:
        return True
    if max(counts) - min(counts) > slack_ns + _JITTER_NS:
        return False  # this chip would read zeros and ones alike
    mean_ns = mean_length_ns(counts)
    each_fits = all(pulse.margin_ns(ns) >= -slack_ns for ns in counts)
    return each_fits and pulse.margin_ns(mean_ns) >= 0 and (not rest or rest.margin_ns(period_ns - mean_ns) >= 0)
