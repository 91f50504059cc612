"""The timing solver for drivers that shift out one bit a symbol: PWM, PCM and SPI."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Literal

from pixelbridge.encoders._encoder import Encoder
from pixelbridge.encoders._serial import SerialEncoder
from pixelbridge.encoders.profile import Timing
from pixelbridge.encoders.pulses import MIN_MARGIN_NS, Pulses, is_sluggish, periods, widths

MAX_SYMBOLS = 16
# More symbols a bit cost buffer and CPU, so they serve only where nothing else fits.
USUAL_SYMBOLS = 8
# Several times what a level shifter and a cable do to a pulse. More is not worth stores to uncached memory.
AMPLE_MARGIN_NS = 75


def fits(timings: Sequence[Timing], symbols_ns: Iterable[float], thin: bool = False) -> Iterator[tuple[Pulses, ...]]:
    """Every way to drive all these chips from one of the symbol clocks; with `thin`, down to their thin margins."""
    for symbol_ns in symbols_ns:
        yield from product(*(list(_fits_at(timing, symbol_ns, thin)) for timing in timings))


def _fits_at(timing: Timing, symbol_ns: float, thin: bool) -> Iterator[Pulses]:
    least_ns = timing.thin_margin_ns if thin and timing.thin_margin_ns else MIN_MARGIN_NS
    for symbols in periods(timing, symbol_ns):
        if symbols > MAX_SYMBOLS:
            return
        zeros = widths(timing.zero, timing.zero_rest, symbol_ns, symbols, least_ns=least_ns)
        ones = widths(timing.one, timing.one_rest, symbol_ns, symbols, least_ns=least_ns)
        if zeros and ones:
            zero, one = max(zeros, key=zeros.__getitem__), max(ones, key=ones.__getitem__)
            yield Pulses(symbol_ns, zero, one, symbols, min(zeros[zero], ones[one]))


def slowness(timings: Sequence[Timing], fit: Sequence[Pulses]) -> int:
    """The first thing to keep low in choosing a fit: how many chips run well under their speed."""
    return sum(is_sluggish(timing, pulses.period_ns) for timing, pulses in zip(timings, fit, strict=True))


def cost(fit: Sequence[Pulses]) -> tuple[float, ...]:
    """The next: a narrow margin. Each further symbol a bit must widen it by a tenth."""
    symbols = max(pulses.period_ticks for pulses in fit)
    margin_ns = min(AMPLE_MARGIN_NS, *(pulses.margin_ns for pulses in fit))
    return symbols > USUAL_SYMBOLS, -margin_ns * 0.9**symbols, -min(pulses.margin_ns for pulses in fit)


@dataclass(frozen=True)
class SerialStrip:
    frame_bytes: int
    pulses: Pulses | None  # None sends the bytes as they are, to a clocked chip
    first_word: int


@dataclass(frozen=True)
class SerialSpec:
    strips: tuple[SerialStrip, ...]
    buffer_bytes: int
    word_stride: int
    byte_order: Literal["little", "big"]

    def build(self) -> Encoder:
        return SerialEncoder(self)
