"""Draws a test pattern into slots, as a console would."""

from collections.abc import Iterable

from pixelbridge._limits import SLOTS
from pixelbridge.patch.patterns import Pattern
from pixelbridge.patch.plan import OutputPlan, SlotRun

Universes = dict[int, bytearray]


def put_slots(universes: Universes, runs: Iterable[SlotRun], slots: bytes) -> None:
    for run in runs:
        universe = universes.setdefault(run.universe, bytearray(SLOTS))
        universe[run.address - 1 : run.last], slots = slots[: run.slots], slots[run.slots :]


def paint(universes: Universes, output: OutputPlan, pattern: Pattern, seconds: float) -> None:
    """Draws the pattern on each of the output's segments, with its dimmer and current slots at full."""
    for segment in output.segments:
        places = ["rgbw".find(letter) for letter in segment.layout for _ in range(segment.slots_per_colour)]
        colours = pattern(segment.console_pixels, seconds)
        slots = bytes(colour[place] if place >= 0 else max(colour) for colour in colours for place in places)
        put_slots(universes, segment.runs, slots)
    for run in output.control_runs:
        put_slots(universes, [run], b"\xff" * run.slots)
