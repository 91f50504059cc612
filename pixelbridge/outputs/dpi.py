"""DPI on Pi 3 to 5: plans a display mode in which each of a pixel's 24 bits is one strip's waveform."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from pixelbridge.encoders import parallel
from pixelbridge.outputs import fitting
from pixelbridge.outputs.boards import Board
from pixelbridge.outputs.devices.drm import CONSOLE_OFF_OPTION, DrmSpec
from pixelbridge.outputs.plan import FittedStrip, PortPlan, Strip, StripFault
from pixelbridge.outputs.wave import Scanout

PINS = range(4, 28)
MAX_LINES = 2048  # the tallest framebuffer that a Pi 3 takes
_MAX_LINES_PI5 = 1800  # 90 ms: its kernel gives up waiting for a refresh to end after 100 ms
# Others drive pixels with this clock, this width and one clock of blanking.
_CLOCK_HZ = 38_400_000
_MAX_WIDTH = 1920
_BLANK_CLOCKS = 1
_CLOCK = parallel.Clock(tick_ns=1e9 / _CLOCK_HZ, stretch_ticks=_BLANK_CLOCKS, line_ticks=16)
# Lines come in steps, so that a reload which lengthens a strip seldom sets a new mode.
_LINE_STEP = 4
_MIN_LINES = 64
_MIN_BLANK_LINES = 3
_NO_SCREEN = (
    "With dpi the Pi has no text console on HDMI, and a desktop would draw on the pixel pins. "
    "Before wiring strips, set up SSH and run: sudo systemctl set-default multi-user.target"
)
UNPROVEN_ON_PI3 = (
    "With dpi a Pi 0 to 3 is not known to work: others report a flashing first pixel in this display mode. "
    "Prefer pwm, pcm or spi there, or check the wire with a logic analyser."
)
_THIN_MEND = (
    "A Pi 4 moves dpi's edges by up to 18.5 ns. If it flickers, mix fewer kinds of chip, or shorten the strips."
)


def plan_dpi(strips: Sequence[Strip], board: Board) -> PortPlan:
    if board.name != "pi4":
        return _plan(strips, board, *fitting.solve_parallel("dpi", strips, _CLOCK, PINS[0]))
    # A Pi 4 divides its oscillator by a fraction, so each edge waits for one of the oscillator's.
    clock = replace(_CLOCK, grid_ns=1e9 / board.oscillator_hz)
    with suppress(StripFault):
        return _plan(strips, board, *fitting.solve_parallel("dpi", strips, clock, PINS[0]))
    # The grid takes less than the least margin, so pulses that ignore it still lie inside their windows.
    fitted, phases = fitting.solve_parallel("dpi", strips, _CLOCK, PINS[0])
    remeasured = (replace(s, pulses=parallel.remeasured(s.timing, s.pulses, clock)) for s in fitted if s.pulses)
    return _plan(strips, board, tuple(remeasured), phases)


def _plan(
    strips: Sequence[Strip], board: Board, fitted: tuple[FittedStrip, ...], phases: tuple[parallel.Phase, ...]
) -> PortPlan:
    cycle_ticks = sum(phase.ticks for phase in phases)
    cycles_per_line = _MAX_WIDTH // cycle_ticks
    if cycles_per_line * cycle_ticks % 2:
        cycles_per_line -= 1

    def lines_for(some: Sequence[Strip]) -> int:
        cycles = max(strip.cycles for strip in fitting.parallel_strips(fitted, some))
        return max(_MIN_LINES, _LINE_STEP * math.ceil(cycles / cycles_per_line / _LINE_STEP))

    lines = lines_for(strips)
    max_lines = _MAX_LINES_PI5 if board.name == "pi5" else MAX_LINES
    if lines > max_lines:
        raise fitting.too_long("dpi", strips, lambda some: lines_for(some) <= max_lines)
    width = cycles_per_line * cycle_ticks
    line_ns = (width + _BLANK_CLOCKS) * _CLOCK.tick_ns
    blank_lines = max(_MIN_BLANK_LINES, math.ceil(max(strip.chip.reset_ns for strip in strips) / line_ns))
    mode = Scanout(_CLOCK_HZ, width, _BLANK_CLOCKS, lines, blank_lines, 4 * _MAX_WIDTH)
    sized = fitting.parallel_strips(fitted, strips)
    buffer_bytes = lines * mode.pitch_bytes
    frame_ns = round((lines + blank_lines) * line_ns)
    return PortPlan(
        driver="dpi",
        strips=fitted,
        wave=mode,
        buffer_bytes=buffer_bytes,
        frame_ns=frame_ns,
        latch_ns=frame_ns,
        lead_ns=frame_ns,  # once a buffer is on show, the other is free
        encoder=parallel.FramebufferSpec(
            sized, phases, tuple(parallel.blocks(sized)), cycles_per_line, mode.pitch_bytes, buffer_bytes
        ),
        device=DrmSpec(mode),
        config_lines=_config_lines(mode),
        kernel_options=(CONSOLE_OFF_OPTION, "plymouth.enable=0"),  # nor may a boot logo reach the pins
        notes=(
            _NO_SCREEN,
            *([UNPROVEN_ON_PI3] if board.name == "pi3" else []),
            *fitting.thin_margin_notes(fitted, _THIN_MEND),
        ),
    )


def _config_lines(mode: Scanout) -> tuple[str, ...]:
    # The firmware cuts a line off at 98 characters; a dtparam line goes to the overlay above it.
    return (
        # Whatever holds one of GPIO 0 to 27 keeps DPI from starting, and a serial console would type on GPIO 14.
        "enable_uart=0",
        "dtparam=i2c_arm=off",
        "dtparam=i2s=off",
        "dtparam=spi=off",
        "dtoverlay=vc4-kms-v3d",
        "dtoverlay=vc4-kms-dpi-generic,rgb888",
        f"dtparam=clock-frequency={mode.clock_hz}",
        f"dtparam=hactive={mode.width},hfp=0,hsync={mode.blank_clocks},hbp=0",
        f"dtparam=vactive={mode.lines},vfp=1,vsync=1,vbp={mode.blank_lines - 2}",
    )
