"""The address sheet that a technician patches a console from, and overlaps between its rows."""

import heapq
import re
from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass, fields
from itertools import repeat

from pixelbridge._limits import SLOTS
from pixelbridge.patch.coverage import Coverage
from pixelbridge.patch.plan import OutputPlan, SlotRange, SlotRun

_MOST_OVERLAPS = 20
# Where a spreadsheet could see a formula begin. One that splits at semicolons or tabs does so inside our quotes too.
_FORMULA = re.compile(r'(?:^|(?<=[;\t]))(?=[\s"]*[-=+@\uff0d\uff1d\uff0b\uff20])')


@dataclass(frozen=True)
class Row:
    output: str
    segment: str
    use: str  # "pixels", "dimmer" or "current"
    layout: str
    pixels: int  # on the console
    first_universe: int
    first_slot: int
    last_universe: int
    last_slot: int


def _entries(plans: Sequence[OutputPlan]) -> Iterator[tuple[Row, SlotRange]]:
    for plan in plans:
        entries: list[tuple[str, str, str, int, SlotRange]] = []
        for segment in plan.segments:
            layout = segment.layout.replace("m", "mono") + ("16" if segment.slots_per_colour == 2 else "")
            if segment.runs:
                entries.append((segment.name, "pixels", layout, segment.console_pixels, segment.runs))
            if segment.dimmer:
                entries.append((segment.name, "dimmer", "", 0, SlotRange(*segment.dimmer)))
        if plan.current_from:
            entries.append(("", "current", "rgbw"[: plan.current_from.slots], 0, SlotRange(*plan.current_from)))
        for name, use, layout, pixels, runs in entries:
            last = runs.end
            yield (
                Row(
                    plan.name,
                    name,
                    use,
                    layout,
                    pixels,
                    runs.universe,
                    runs.address,
                    last.universe,
                    last.last,
                ),
                runs,
            )


def rows(plans: Sequence[OutputPlan]) -> list[Row]:
    return [row for row, _ in _entries(plans)]


def as_csv(sheet: Sequence[Row]) -> str:
    lines = [[field.name for field in fields(Row)], *map(astuple, sheet)]
    return "".join(",".join(map(_csv_cell, line)) + "\n" for line in lines)


def _csv_cell(value: object) -> str:
    """The csv module would quote for commas alone."""
    text = _FORMULA.sub("'", str(value))
    return '"' + text.replace('"', '""') + '"' if re.search('[,;\t"]', text) else text


def partial_overlaps(plans: Sequence[OutputPlan]) -> list[str]:
    """A warning for rows that share some slots. Rows of one use that share all of them are mirrors."""
    distinct = {(row.use, runs): row for row, runs in _entries(plans)}
    pieces = heapq.merge(*(zip(runs, repeat(row)) for (_, runs), row in distinct.items()), key=lambda piece: piece[0])
    warnings: dict[frozenset[Row], str] = {}
    furthest: tuple[SlotRun, Row] | None = None
    for run, row in pieces:
        if len(warnings) == _MOST_OVERLAPS:  # which also bounds the work, however many rows lie over each other
            break
        if furthest and furthest[0].universe == run.universe and run.address <= furthest[0].last:
            warnings.setdefault(
                frozenset((row, furthest[1])),
                f"{_label(furthest[1])} and {_label(row)} partly overlap, in universe {run.universe} at slots "
                f"{run.address}-{min(run.last, furthest[0].last)}. Move one, unless that is meant.",
            )
        if not furthest or (run.universe, run.last) > (furthest[0].universe, furthest[0].last):
            furthest = run, row
    return list(warnings.values())


def _label(row: Row) -> str:
    segment = f" segment {row.segment}" if row.segment else ""
    return f'"{row.output}"{segment}' + ("" if row.use == "pixels" else f" ({row.use})")


def ddp_runs(plans: Sequence[OutputPlan]) -> list[SlotRun]:
    """The slots that DDP's bytes fill, in order: the file's pixels, then its dimmer and current slots.

    A slot that two segments read comes only the first time.
    """
    seen, taken = Coverage(), Coverage()
    wanted = [run for plan in plans for segment in plan.segments for _, run in segment.runs.new_runs(seen)]
    wanted += [run for plan in plans for run in plan.control_runs]
    runs = []
    for run in wanted:
        base = run.universe * SLOTS
        for free in taken.add(range(base + run.address, base + run.last + 1)):
            runs.append(SlotRun(run.universe, free.start - base, len(free)))
    return runs
