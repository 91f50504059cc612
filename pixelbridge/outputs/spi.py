"""SPI: a one-wire chip on MOSI, or a clocked chip on MOSI and SCLK."""

import math
from collections.abc import Sequence
from dataclasses import replace

from pixelbridge.encoders import serial
from pixelbridge.encoders.pulses import Pulses, is_sluggish
from pixelbridge.outputs import fitting
from pixelbridge.outputs.boards import Board
from pixelbridge.outputs.devices.spidev import BUFSIZ_OPTION, DEFAULT_BUFSIZ, MIN_BYTES, SpiSpec, aligned
from pixelbridge.outputs.plan import SHOW_RATE_HZ, PortPlan, Strip
from pixelbridge.outputs.wave import ClockedBytes, ShiftedWords, Wave

DATA_PIN, CLOCK_PIN = 10, 11
MAX_BYTES = 65532  # longer transfers are split, with a gap


def plan_spi(strips: Sequence[Strip], board: Board) -> PortPlan:
    (strip,) = strips
    return _plan_one_wire(strip, board) if strip.chip.timing else _plan_clocked(strip, board)


def _whole_words(size: float) -> int:
    return 4 * math.ceil(size / 4)


def _plan_one_wire(strip: Strip, board: Board) -> PortPlan:
    divider_of = {1e9 * divider / board.core_hz: divider for divider in range(4, board.core_hz // 500_000, 2)}
    fits = [fit for (fit,) in serial.fits([strip.timing], divider_of)]
    if not fits:
        raise fitting.no_clock("spi", [strip], lambda _: False)

    def lead_bytes(fit: Pulses) -> int:
        # MOSI may rest high before a transfer, so the reset comes first.
        return _whole_words(strip.chip.reset_ns / (8 * fit.tick_ns))

    def size(some: Strip, fit: Pulses) -> int:
        return max(MIN_BYTES, lead_bytes(fit) + _whole_words(some.frame_bytes * fit.period_ticks + 1))

    def may_tear(fit: Pulses) -> bool:
        # With 4 or 8 symbols a bit, a pause between bytes falls where the line rests.
        return board.spi_may_pause and 8 % fit.period_ticks != 0

    roomy = [fit for fit in fits if size(strip, fit) <= MAX_BYTES]
    if not roomy:
        raise fitting.too_long("spi", [strip], lambda some: any(size(some[0], fit) <= MAX_BYTES for fit in fits))
    roomy.sort(key=lambda fit: (may_tear(fit), serial.slowness([strip.timing], [fit]), serial.cost([fit])))
    best = roomy[0]
    # Until bufsiz has been raised and the Pi restarted, the best that the running kernel takes keeps the strip lit.
    fit = next((fit for fit in roomy if aligned(size(strip, fit)) <= (board.spi_bufsiz or 0)), best)
    wave = ShiftedWords(fit.tick_ns, 1, "big")
    encoded = serial.SerialStrip(strip.frame_bytes, fit, lead_bytes(fit) // 4)
    port = _port(strip, board, wave, encoded, divider_of[fit.tick_ns], size(strip, fit))
    if fit is not best:
        note = (
            f'"{strip.name}" gets second-best pulses, since spidev takes only {board.spi_bufsiz} bytes at once. '
            f"Add {BUFSIZ_OPTION} to the line in /boot/firmware/cmdline.txt and reboot."
        )
        return replace(port, kernel_options=(BUFSIZ_OPTION,), notes=(note,), best_buffer_bytes=size(strip, best))
    if may_tear(fit):
        note = (
            f'A Pi 5 may pause between bytes on spi, which would break the pulses for "{strip.name}". '
            f'No symbols that survive a pause fit {strip.pixels} x {strip.chip.name}. Use driver = "pio".'
        )
        return replace(port, notes=(note,))
    if board.spi_may_pause and is_sluggish(strip.timing, fit.period_ns) and port.frame_ns * SHOW_RATE_HZ > 1e9:
        note = (
            f'A Pi 5 may pause between bytes on spi. To survive that, the bits for "{strip.name}" are '
            f"{fit.period_ns / strip.timing.period_ns - 1:.0%} longer than {strip.chip.name} needs, "
            'which lowers its frame rate. For the full rate, use driver = "pio".'
        )
        return replace(port, notes=(note,))
    return port


def _plan_clocked(strip: Strip, board: Board) -> PortPlan:
    def size(some: Strip) -> int:
        return _whole_words(some.frame_bytes)

    if size(strip) > MAX_BYTES:
        raise fitting.too_long("spi", [strip], lambda some: size(some[0]) <= MAX_BYTES)
    divider = 2 * math.ceil(board.core_hz / strip.chip.clock_hz / 2)
    wave = ClockedBytes(1e9 * divider / board.core_hz)
    return _port(strip, board, wave, serial.SerialStrip(strip.frame_bytes, None, 0), divider, size(strip))


def _port(strip: Strip, board: Board, wave: Wave, encoded: serial.SerialStrip, divider: int, size: int) -> PortPlan:
    byte_ns = 8e9 * divider / board.core_hz
    lead_ns = 4 * encoded.first_word * byte_ns
    ends = fitting.ends_ns([encoded.frame_bytes], [encoded.pulses], lead_ns) if encoded.pulses else [size * byte_ns]
    latch_ns = fitting.latch_ns([strip], ends)
    return PortPlan(
        driver="spi",
        strips=(strip.fitted(0, encoded.pulses),),
        wave=wave,
        buffer_bytes=size,
        frame_ns=math.ceil(size * byte_ns) if encoded.pulses else latch_ns,
        latch_ns=latch_ns,
        keep_alive_ns=fitting.keep_alive_ns([strip], ends, lead_ns),
        encoder=serial.SerialSpec((encoded,), size, 1, "big"),
        # The kernel rounds the divider up, so asking for a hair more than we want gives exactly it.
        device=SpiSpec(math.ceil(board.core_hz / divider), size, board.spi_may_pause),
        config_lines=("dtparam=spi=on", *(board.core_lines if encoded.pulses else ())),
        kernel_options=(BUFSIZ_OPTION,) if size > DEFAULT_BUFSIZ else (),
        counts_core_clock=bool(encoded.pulses and board.core_lines),
    )
