"""The timing solver for drivers that clock all their pins at once: PIO and DPI.

The waveform repeats a cycle. A cycle holds one bit of every chip or, where fast and slow chips run side by
side, one bit of each slow chip and two of each fast one. Pulse ends cut the cycle into phases, in each
of which every pin holds still. Chips share pulse ends where their windows allow, because each further
phase costs CPU and DMA bandwidth.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from pixelbridge.encoders._encoder import Encoder
from pixelbridge.encoders._parallel import FramebufferEncoder, StreamEncoder
from pixelbridge.encoders.profile import Timing
from pixelbridge.encoders.pulses import Pulses, is_sluggish, least_margin_ns, periods, widths

_FAIR_MARGIN_NS = 30


@dataclass(frozen=True)
class Clock:
    tick_ns: float
    min_rest_ticks: int = 1  # every pin rests this long at the end of a cycle
    stretch_ticks: int = 0  # now and then that rest lasts this much longer
    line_ticks: int = 0  # where each tick is a word in memory: the ticks in a cache line
    grid_ns: float = 0  # where the ticks are picked from a faster clock's: its period


@dataclass(frozen=True)
class Phase:
    """Masks of the strips that are high: whatever their data, or when a certain bit of theirs is 1."""

    ticks: int
    always: int
    whole: int  # the bit that fills the cycle
    first: int  # a fast chip's two bits
    second: int

    @property
    def has_data(self) -> bool:
        return bool(self.whole | self.first | self.second)


@dataclass(frozen=True)
class ParallelStrip:
    position: int
    frame_bytes: int
    bits_per_cycle: int

    @property
    def cycles(self) -> int:
        return 8 * self.frame_bytes // self.bits_per_cycle


def solve(timings: Sequence[Timing], clock: Clock) -> dict[Timing, Pulses] | None:
    """Pulses for each chip, with periods that are equal or one to two; None if there are none."""
    timings = sorted(dict.fromkeys(timings), key=lambda timing: timing.period_ns)
    bases = periods(timings[0], clock.tick_ns, clock.stretch_ticks)
    fits = [fit for base in bases if (fit := _fit(timings, clock, base))]
    return min(fits, key=_cost, default=None)


def remeasured(timing: Timing, pulses: Pulses, clock: Clock) -> Pulses:
    """Pulses that were solved for a clock with no grid, with the margin that they have on this one."""
    shapes = (timing.zero, timing.zero_rest, pulses.zero_ticks), (timing.one, timing.one_rest, pulses.one_ticks)
    margins = (
        least_margin_ns(pulse, rest, clock.tick_ns, ticks, pulses.period_ticks, clock.stretch_ticks, clock.grid_ns)
        for pulse, rest, ticks in shapes
    )
    return replace(pulses, margin_ns=min(margins))


def _cost(fit: Mapping[Timing, Pulses]) -> tuple[float, ...]:
    base = min(pulses.period_ticks for pulses in fit.values())
    ends = {ticks % base for pulses in fit.values() for ticks in (0, pulses.zero_ticks, pulses.one_ticks)}
    return (
        sum(is_sluggish(timing, pulses.period_ns) for timing, pulses in fit.items()),
        len(ends),
        any(pulses.period_ns < timing.period_ns - 1e-6 for timing, pulses in fit.items()),
        max(abs(pulses.period_ns / timing.period_ns - 1) for timing, pulses in fit.items()),
    )


def _fit(timings: Sequence[Timing], clock: Clock, base: int) -> dict[Timing, Pulses] | None:
    period_of = {}
    choices = []
    for timing in timings:
        allowed = periods(timing, clock.tick_ns, clock.stretch_ticks)
        period = period_of[timing] = base if base in allowed else 2 * base
        if period not in allowed:
            return None
        for pulse, rest in ((timing.zero, timing.zero_rest), (timing.one, timing.one_rest)):
            margins = widths(pulse, rest, clock.tick_ns, period, clock.stretch_ticks, clock.grid_ns)
            choices.append({ticks: m for ticks, m in margins.items() if period - ticks >= clock.min_rest_ticks})
    if not all(choices):
        return None
    chosen = iter(_share_ends(choices, base, clock))
    fit = {}
    for timing, (zero, zero_margin), (one, one_margin) in zip(timings, chosen, chosen, strict=True):
        fit[timing] = Pulses(clock.tick_ns, zero, one, period_of[timing], min(zero_margin, one_margin))
    return fit


def _share_ends(choices: Sequence[Mapping[int, float]], base: int, clock: Clock) -> list[tuple[int, float]]:
    """One (width, margin) from each choice. Again and again takes the pulse end that serves the most."""

    def worth(end: int) -> tuple[int, bool, float]:
        margin_ns = min(margin_ns for _, margin_ns in served[end].values())
        # Data that fills whole cache lines takes a third of the memory traffic of data that straddles them.
        is_aligned = bool(clock.line_ticks) and end % clock.line_ticks == base % clock.line_ticks == 0
        return len(served[end]), is_aligned and margin_ns >= _FAIR_MARGIN_NS - clock.grid_ns / 2, margin_ns

    chosen: dict[int, tuple[int, float]] = {}
    while len(chosen) < len(choices):
        served: dict[int, dict[int, tuple[int, float]]] = {}
        for index, margins in enumerate(choices):
            if index not in chosen:
                for ticks, margin_ns in margins.items():
                    served.setdefault(ticks % base, {})[index] = ticks, margin_ns
        chosen |= served[max(served, key=worth)]
    return [chosen[index] for index in range(len(choices))]


def phases(strips: Mapping[int, Pulses]) -> tuple[Phase, ...]:
    """The cycle for these strips, keyed by position. In its last phase every pin is low."""
    cycle = max(pulses.period_ticks for pulses in strips.values())
    cuts = {cycle}
    for pulses in strips.values():
        for start in range(0, cycle, pulses.period_ticks):
            cuts |= {start, start + pulses.zero_ticks, start + pulses.one_ticks}
    return tuple(_phase(strips, cycle, start, end) for start, end in pairwise(sorted(cuts)))


def _phase(strips: Mapping[int, Pulses], cycle: int, start: int, end: int) -> Phase:
    always, by_bit = 0, [0, 0, 0]
    for position, pulses in strips.items():
        bit, into_bit = divmod(start, pulses.period_ticks)
        if into_bit < pulses.zero_ticks:
            always |= 1 << position
        elif into_bit < pulses.one_ticks:
            by_bit[0 if pulses.period_ticks == cycle else 1 + bit] |= 1 << position
    return Phase(end - start, always, *by_bit)


def blocks(strips: Sequence[ParallelStrip]) -> Iterator[tuple[int, int]]:
    """(cycles, mask of the strips still sending) for each stretch between the ends of two strips."""
    for start, end in pairwise(sorted({0} | {strip.cycles for strip in strips})):
        yield end - start, sum(1 << strip.position for strip in strips if strip.cycles >= end)


@dataclass(frozen=True)
class StreamSpec:
    """A PIO buffer: for each block its mask, its cycles less one, then a word for each phase of each cycle."""

    strips: tuple[ParallelStrip, ...]
    phases: tuple[Phase, ...]  # only those that the program cannot make by itself
    blocks: tuple[tuple[int, int], ...]  # one with mask 0 is a pause

    @property
    def buffer_bytes(self) -> int:
        return sum(8 + 4 * cycles * len(self.phases) for cycles, _ in self.blocks)

    def build(self) -> Encoder:
        return StreamEncoder(self)


@dataclass(frozen=True)
class FramebufferSpec:
    """A DPI buffer: a word for each tick, and whole cycles in each line."""

    strips: tuple[ParallelStrip, ...]
    phases: tuple[Phase, ...]
    blocks: tuple[tuple[int, int], ...]
    cycles_per_line: int
    pitch_bytes: int
    buffer_bytes: int

    def build(self) -> Encoder:
        return FramebufferEncoder(self)
