"""From the bytes that a driver hands to its hardware, to the times at which each wire toggles."""

from __future__ import annotations

from array import array

from pixelbridge.outputs.plan import PortPlan
from pixelbridge.outputs.wave import ClockedBytes, PioProgram, Scanout, ShiftedWords
from pixelbridge.virtual._edges import Pins

_DATA_PIN, _CLOCK_PIN = 0, 1


def clock_wire(name: str) -> str:
    """The name of an output's clock wire. No output has a colon in its name."""
    return f"{name}:clock"


def idle_levels(plan: PortPlan) -> dict[str, int]:
    """Each wire's level at the first chip while nothing is sent."""
    levels = {}
    for strip in plan.strips:
        levels[strip.name] = int(strip.pin_idles_high != strip.inverting_buffer)
        if isinstance(plan.wave, ClockedBytes):
            levels[clock_wire(strip.name)] = levels[strip.name]
    return levels


def trace(plan: PortPlan, data: bytes, start_ns: int) -> dict[str, array[int]]:
    """Each wire's toggles in ns, from its idle level and back to it. A Scanout gives one refresh.

    Raises ValueError for a buffer or program that the hardware could not play as one frame.
    """
    positions = _positions(plan)
    watched = sum({1 << position for position in positions.values()})
    match plan.wave:
        case ShiftedWords(symbol_ns, channels, byte_order):
            if byte_order == "big" and channels == 1:
                data += bytes(-len(data) % 4)  # SPI may stop on any byte
            pins = Pins(watched, start_ns, symbol_ns)
            pins.shift_words(data, channels, byte_order == "big")
        case ClockedBytes(bit_ns):
            pins = Pins(watched, start_ns, bit_ns / 2)
            pins.clock_bytes(data)
        case PioProgram(instructions, wrap_top, tick_ns):
            pins = Pins(watched, start_ns, tick_ns)
            pins.run_program(data, instructions, wrap_top)
            if pins.levels:
                raise ValueError(f"The PIO program stalls with pins {pins.levels:#x} still active")
        case Scanout() as screen:
            pins = Pins(watched, start_ns, 1e9 / screen.clock_hz)
            pins.scan_out(data, screen.width, screen.blank_clocks, screen.lines, screen.pitch_bytes)
    return {wire: pins.edges(position) for wire, position in positions.items()}


def _positions(plan: PortPlan) -> dict[str, int]:
    if isinstance(plan.wave, ClockedBytes):
        (strip,) = plan.strips
        return {strip.name: _DATA_PIN, clock_wire(strip.name): _CLOCK_PIN}
    return {strip.name: strip.position for strip in plan.strips}
