"""Draws a test pattern into slots, as a console would."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice, repeat

from pixelbridge._limits import SLOTS
from pixelbridge.patch.patterns import Cells, Pattern
from pixelbridge.patch.plan import OutputPlan, SlotRun

Universes = dict[int, bytearray]


def put_slots(universes: Universes, runs: Iterable[SlotRun], levels: Iterator[int]) -> None:
    """Takes as many levels as the runs have slots."""
    for run in runs:
        universe = universes.setdefault(run.universe, bytearray(SLOTS))
        universe[run.address - 1 : run.last] = islice(levels, run.slots)


def paint(universes: Universes, output: OutputPlan, pattern: Pattern, seconds: float) -> None:
    """Draws the pattern on the console pixels that the output shows, with its dimmer and current slots at full."""
    for segment in output.segments:
        places = ["rgbw".find(letter) for letter in segment.layout for _ in range(segment.slots_per_colour)]
        colours = pattern(Cells(list(chain.from_iterable(segment.shown)), segment.width, segment.height), seconds)
        levels = (colour[place] if place >= 0 else max(colour) for colour in colours for place in places)
        for pixels in segment.shown:
            put_slots(universes, segment.runs_of(pixels), levels)
    put_slots(universes, output.control_runs, repeat(255))
