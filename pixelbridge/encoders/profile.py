"""What a chip profile says: timing windows, polarity, colour order and frame format."""

import math
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

# Later revisions of many chips want 200-280 us where their first sheet says 24.
SHORTEST_RESET_US = 300


class Window(NamedTuple):
    min_ns: int
    max_ns: int

    def margin_ns(self, width_ns: float) -> float:
        """How far inside the window a width lies; negative outside it."""
        return min(width_ns - self.min_ns, self.max_ns - width_ns)


@dataclass(frozen=True)
class Timing:
    """A one-wire chip's windows. The pulse is high, or low on an inverted chip; the rest follows it."""

    zero: Window
    one: Window
    period_ns: int
    reset_us: int  # the sheet's shortest reset
    zero_rest: Window | None = None
    one_rest: Window | None = None
    period_is_floor: bool = False  # the sheet gives the period as a minimum, not as a nominal value
    latch_us: int | None = None  # a gap this long may already latch, where that is less than reset_us
    max_idle_ms: int | None = None  # the sheet's longest reset
    thin_margin_ns: int | None = None  # the least margin for a strip that is too long for the usual one


class Framing(IntEnum):
    PLAIN = 0
    CURRENT_COMMANDS = 1  # TM1903: a word that starts with 0xFF sets that chip's current
    CURRENT_HEADER = 2  # TM1814: C1 and C2 lead every frame
    MODE_HEADER = 3  # TM1914: FF FF FF and its complement lead every frame
    APA102 = 4  # start frame, a level byte before each pixel, end frame


class CurrentRange(NamedTuple):
    """A current register: mA = min_ma + code x step_ma."""

    min_ma: float
    step_ma: float
    max_code: int

    @property
    def max_ma(self) -> float:
        return self.milliamps(self.max_code)

    def milliamps(self, code: int) -> float:
        return self.min_ma + code * self.step_ma

    def code(self, current_ma: float) -> int:
        """Rounds down, since the figure asked for is the LED's rating."""
        return math.floor((current_ma - self.min_ma) / self.step_ma)


@dataclass(frozen=True)
class Chip:
    name: str
    order: str  # colours on the wire, such as "wrgb"
    timing: Timing | None  # None on a chip with a clock pin
    source: str
    inverted: bool = False  # the line idles high
    framing: Framing = Framing.PLAIN
    current: CurrentRange | None = None
    default_ma: float = 20
    constant_mode: bool = False
    colour_bytes: int = 1
    pixels_per_chip: int = 1
    leds_in_series: bool = False  # a pixel draws what its brightest colour draws
    clock_hz: int = 0  # default for a chip with a clock pin
    clock_rest_us: int = 0  # a clocked chip that latches once its clock rests this long
    confirmed: bool = True  # False where the figures are second-hand

    @property
    def pixel_bytes(self) -> int:
        return len(self.order) * self.colour_bytes

    @property
    def reset_ns(self) -> int:
        """The pause that we leave after a frame."""
        wanted_us = self.timing.reset_us if self.timing else 2 * self.clock_rest_us
        return 1000 * max(wanted_us, SHORTEST_RESET_US)

    def frame_bytes(self, pixels: int) -> int:
        """The length of a frame for so many pixels, with its header and filled up to whole chips."""
        pixels += -pixels % self.pixels_per_chip
        if self.framing is Framing.APA102:
            return 4 + 4 * pixels + 4 + math.ceil(pixels / 16)
        has_header = self.framing in (Framing.CURRENT_HEADER, Framing.MODE_HEADER)
        return (pixels + 2 * has_header) * self.pixel_bytes


class CurrentRun(NamedTuple):
    """Neighbouring chips with the same current."""

    pixels: int
    codes: tuple[int, ...]  # one for each colour, in wire order; zeros on a chip with no register
    constant: bool = False
