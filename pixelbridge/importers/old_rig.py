"""What an old controller did, in terms that belong to no one program.

Everything is placed by its channel, counted from 1 in the controller's flat run of bytes.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from pixelbridge.config.schema import ProtocolKey, Slot

DARK = -1
CLOCKED = "clocked"  # stands for the chip where a file says only that it has a clock pin


@dataclass(frozen=True, kw_only=True)
class String:
    """Neighbouring LEDs on one wire that share their settings."""

    name: str = ""
    channel: int  # of incoming pixel 0
    leds: int  # without nulls
    layout: str = "rgb"  # a letter for each channel of an incoming pixel
    order: str | None = None  # the same letters as they go out on the wire; None if the file does not say
    white: str = "off"
    nulls: int = 0
    end_nulls: int = 0
    group: int = 1
    zigzag: int = 0  # the length in LEDs of each run; every second whole run is turned
    reverse: bool = False
    map: Sequence[int] | None = None  # the incoming pixel of each LED, or DARK, in place of the three above
    brightness: float = 1
    gamma: float = 1

    @property
    def all_leds(self) -> int:
        return self.nulls + self.leds + self.end_nulls

    @property
    def wire_colours(self) -> int:
        return len(self.order or self.layout)

    def pixel_of_led(self) -> list[int]:
        """For each LED, nulls included, the incoming pixel that it shows or DARK."""
        pixels = [led // self.group for led in range(self.leds)] if self.map is None else list(self.map)
        if run := self.zigzag:
            for start in range(run, self.leds - run + 1, 2 * run):
                pixels[start : start + run] = reversed(pixels[start : start + run])
        if self.reverse:
            pixels.reverse()
        return [DARK] * self.nulls + pixels + [DARK] * self.end_nulls


@dataclass(frozen=True, kw_only=True)
class OldPort:
    """One pixel connector of the old controller. It becomes one output."""

    number: int  # from 1
    strings: Sequence[String]
    chip: str  # a profile's name, or the program's own word for a chip
    gpio: int | None = None
    inverting_buffer: bool = False
    clock_hz: int | None = None
    current_ma: float | None = None  # what the file sets the current register of `chip` to
    pixel_ma: float | None = None  # what the file says that one pixel draws at full white
    idle_ma: float = 0
    max_current_a: float | None = None

    @property
    def label(self) -> str:
        return f"port {self.number}"


class Universe(NamedTuple):
    """The slots of one universe, and the channels that they fill."""

    number: int
    channel: int
    slots: int
    address: int = 1  # the slot that holds `channel`


class Picture(NamedTuple):
    """The first incoming pixels of every string are these cells, row by row from the top left."""

    width: int
    height: int


@dataclass(frozen=True, kw_only=True)
class OldRig:
    title: str  # such as 'xLights, controller "Roof"'
    ports: Sequence[OldPort]
    protocols: Sequence[ProtocolKey]
    universes: Sequence[Universe] = ()
    ddp_first_channel: int = 1
    picture: Picture | None = None
    dimmer: Slot | None = None
    max_current_a: float | None = None  # for all ports together
