"""What the patch asks of a driver, and what the driver answers.

A port is the strips that share one device, and so one buffer and one pace.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

from pixelbridge.encoders.profile import Chip, Timing
from pixelbridge.encoders.pulses import Pulses, tolerance
from pixelbridge.errors import KeyFault

if TYPE_CHECKING:
    from pixelbridge.encoders._encoder import Encoder
    from pixelbridge.outputs._device import Device
    from pixelbridge.outputs.wave import Wave

SHOW_RATE_HZ = 40  # a port that is slower than this gets a warning


@dataclass(frozen=True)
class Strip:
    """The chips on one pin, as a driver sees them."""

    name: str
    gpio: int
    chip: Chip  # with the patch's colour order, timing and clock
    pixels: int  # dark ones included
    inverting_buffer: bool = False

    @property
    def frame_bytes(self) -> int:
        return self.chip.frame_bytes(self.pixels)

    @property
    def timing(self) -> Timing:
        assert self.chip.timing, "a clocked chip has no windows"
        return self.chip.timing

    @property
    def pin_idles_high(self) -> bool:
        """Whether the hardware must invert the Pi's pin, which it does after reading the buffer."""
        return self.chip.inverted != self.inverting_buffer

    def fitted(self, position: int, pulses: Pulses | None) -> FittedStrip:
        return FittedStrip(**vars(self), position=position, pulses=pulses)


class StripFault(KeyFault):
    """A fault in a key of one output, which the driver knows by name only."""

    def __init__(self, strip: Strip, key: str, message: str) -> None:
        super().__init__((key,), message)
        self.strip = strip


@dataclass(frozen=True, kw_only=True)
class FittedStrip(Strip):
    """A strip with its place in a port's buffer."""

    position: int  # its turn in ShiftedWords; its bit in a PIO or DPI word
    pulses: Pulses | None  # None on a clocked chip


class EncodedStrip(Protocol):
    @property
    def frame_bytes(self) -> int: ...


class EncoderSpec(Protocol):
    @property
    def strips(self) -> Sequence[EncodedStrip]: ...

    def build(self) -> Encoder: ...


class DeviceSpec(Protocol):
    """Ports with equal specs can share an open device across a reload."""

    @property
    def buffer_bytes(self) -> int: ...

    def open(self) -> Device:
        """Raises a DeviceError that says what to change."""


@dataclass(frozen=True)
class PortPlan:
    driver: str
    strips: tuple[FittedStrip, ...]
    wave: Wave
    buffer_bytes: int
    frame_ns: int  # from the start of one buffer to the earliest start of the next
    latch_ns: int  # from the start of a buffer until every strip has had its reset
    encoder: EncoderSpec
    device: DeviceSpec
    keep_alive_ns: int | None = None  # from a start to the latest next start, if a chip may not idle
    lead_ns: int = 0  # how long before the wire is free the device takes the next buffer
    config_lines: tuple[str, ...] = ()  # what config.txt must hold
    kernel_options: tuple[str, ...] = ()  # what cmdline.txt must hold
    notes: tuple[str, ...] = ()
    best_buffer_bytes: int | None = None  # what better pulses would take, where the running kernel cannot
    counts_core_clock: bool = False  # its pulses are right only while the core clock is held

    @property
    def takes_current(self) -> bool:
        """Whether a chip on it could read wrong pulses as a current."""
        return any(strip.chip.current for strip in self.strips)

    @property
    def tolerance(self) -> tuple[float, float] | None:
        """The least and the most that a wrong clock may stretch its times by. None if no chip has windows."""
        each = [tolerance(strip.timing, strip.pulses) for strip in self.strips if strip.pulses]
        return (max(least for least, _ in each), min(most for _, most in each)) if each else None

    def strip_latch_ns(self, index: int) -> int:
        """The least time from the start of a buffer until this strip shows it."""
        strip = self.strips[index]
        if strip.pulses is None:
            return 0
        data_ns = 8 * self.encoder.strips[index].frame_bytes * strip.pulses.period_ns
        return round(data_ns) + 1000 * (strip.timing.latch_us or strip.timing.reset_us)
