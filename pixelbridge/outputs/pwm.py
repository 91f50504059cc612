"""PWM (two channels) and PCM (one) on Pi 0-4: our bitstream in rpi_ws281x's DMA buffer."""

import math
from collections.abc import Sequence

from pixelbridge.encoders import serial
from pixelbridge.encoders.pulses import Pulses
from pixelbridge.outputs import fitting
from pixelbridge.outputs.boards import Board
from pixelbridge.outputs.devices.ws281x import LibrarySpec, channel_bytes
from pixelbridge.outputs.plan import PortPlan, Strip, StripFault
from pixelbridge.outputs.wave import ShiftedWords

PWM_CHANNEL = {12: 0, 18: 0, 13: 1, 19: 1}
PCM_PIN = 21
MAX_DMA_BYTES = 65535  # the library's DMA channel has a 16-bit length, which the library does not check
_THIN_MEND = "That is what lets so long a strip fit the DMA buffer. If it flickers, split it, or use spi."


def plan_pwm(strips: Sequence[Strip], board: Board) -> PortPlan:
    taken: dict[int, Strip] = {}
    for strip in strips:
        if (first := taken.setdefault(PWM_CHANNEL[strip.gpio], strip)) is not strip:
            raise StripFault(
                strip,
                "gpio",
                f'GPIO {strip.gpio} and GPIO {first.gpio} of "{first.name}" are the same PWM channel. '
                "Use one of 12 and 18, and one of 13 and 19.",
            )
    return _plan("pwm", strips, board, [PWM_CHANNEL[strip.gpio] for strip in strips], channels=2)


def plan_pcm(strips: Sequence[Strip], board: Board) -> PortPlan:
    return _plan("pcm", strips, board, [0], channels=1)


def _plan(driver: str, strips: Sequence[Strip], board: Board, positions: list[int], channels: int) -> PortPlan:
    dividers = range(2, board.oscillator_hz // 500_000)
    divider_of = {1e9 * divider / board.oscillator_hz: divider for divider in dividers}
    timings = [strip.timing for strip in strips]
    fits = list(serial.fits(timings, divider_of))
    if not fits:
        raise fitting.no_clock(driver, strips, lambda some: any(serial.fits([s.timing for s in some], divider_of)))

    def library_size(some: Sequence[Strip], fit: Sequence[Pulses]) -> tuple[int, int, int]:
        """The frequency and LED count to declare, and the buffer that the library then makes."""
        frequency_hz = board.oscillator_hz // (3 * divider_of[fit[0].tick_ns])
        lengths = fitting.sent_bytes(some, fit)
        # A spare word of zeros, since the hardware holds the last bit that it shifted out.
        needed = 4 + max(length * pulses.period_ticks for length, pulses in zip(lengths, fit, strict=True))
        leds = max(1, (needed - channel_bytes(0, frequency_hz)) // 12)
        while channel_bytes(leds, frequency_hz) < needed + 4:
            leds += 1
        return frequency_hz, leds, channels * channel_bytes(leds, frequency_hz)

    def roomy(some: Sequence[Strip]) -> list[tuple[Pulses, ...]]:
        return [fit for fit in fits if library_size(some, fit)[2] <= MAX_DMA_BYTES]

    if not roomy(strips):
        fits = list(serial.fits(timings, divider_of, thin=True))
    fit = min(roomy(strips), key=lambda fit: (serial.slowness(timings, fit), serial.cost(fit)), default=None)
    if fit is None:
        raise fitting.too_long(driver, strips, lambda some: bool(roomy(some)))

    frequency_hz, leds, buffer_bytes = library_size(strips, fit)
    lengths = fitting.sent_bytes(strips, fit)
    ends = fitting.ends_ns(lengths, fit)
    symbol_ns = fit[0].tick_ns
    latch_ns = fitting.latch_ns(strips, ends)
    pins = {position: (strip.gpio, strip.pin_idles_high) for position, strip in zip(positions, strips, strict=True)}
    fitted = tuple(map(Strip.fitted, strips, positions, fit))
    return PortPlan(
        driver=driver,
        strips=fitted,
        wave=ShiftedWords(symbol_ns, channels, "little"),
        buffer_bytes=buffer_bytes,
        frame_ns=max(latch_ns, math.ceil(8 * buffer_bytes / channels * symbol_ns)),
        latch_ns=latch_ns,
        keep_alive_ns=fitting.keep_alive_ns(strips, ends),
        encoder=serial.SerialSpec(
            tuple(map(serial.SerialStrip, lengths, fit, positions)), buffer_bytes, channels, "little"
        ),
        device=LibrarySpec(driver, (pins.get(0), pins.get(1)), frequency_hz, leds, symbol_ns),
        config_lines=("dtparam=audio=off",) if driver == "pwm" else ("dtparam=i2s=off",),
        notes=fitting.thin_margin_notes(fitted, _THIN_MEND),
    )
