"""A rig as the console sees it: a picture for each canvas, and one for each segment that is on none."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from pixelbridge.errors import KeyPath
from pixelbridge.patch.coverage import Coverage
from pixelbridge.patch.plan import OutputPlan, SegmentPlan, SlotRun


class Panel(NamedTuple):
    """A segment, as one of those that show a picture."""

    output: OutputPlan
    segment: SegmentPlan
    table: KeyPath  # in the patch file

    @property
    def name(self) -> str:
        is_whole_strip = len(self.output.segments) == 1 and self.segment.name == "1"
        return self.output.name if is_whole_strip else f"{self.output.name}: {self.segment.name}"


@dataclass(frozen=True)
class Picture:
    """Its cells are console pixels, counted from 0, row by row from the top left. The last row may be short."""

    panels: tuple[Panel, ...]

    @property
    def plan(self) -> SegmentPlan:
        """The first panel's. All agree on canvas, width, height, console_pixels, layout, runs and channel."""
        return self.panels[0].segment

    @property
    def name(self) -> str:
        return self.plan.canvas or self.panels[0].name

    @cached_property
    def shown(self) -> Coverage:
        """The cells that some chip shows."""
        shown = Coverage()
        for cells in sorted((cells for each in self.panels for cells in each.segment.shown), key=lambda x: x.start):
            shown.add(cells)
        return shown

    def slots_of(self, cell: int) -> list[SlotRun]:
        """One run, or more where the cell is split between universes."""
        return list(self.plan.runs_of(range(cell, cell + 1)))


def panels_of(plans: Iterable[OutputPlan]) -> Iterator[Panel]:
    for index, plan in enumerate(plans):
        for number, segment in enumerate(plan.segments):
            yield Panel(plan, segment, ("output", index, "segment", number))


def pictures_of(plans: Iterable[OutputPlan]) -> list[Picture]:
    """In the file's order, with each canvas at its first segment."""
    panels: dict[str | KeyPath, list[Panel]] = {}
    for panel in panels_of(plans):
        panels.setdefault(panel.segment.canvas or panel.table, []).append(panel)
    return [Picture(tuple(each)) for each in panels.values()]
