"""A segment's own picture, and which of its cells each chip shows."""

from array import array
from typing import NamedTuple

from pixelbridge.config.schema import Segment
from pixelbridge.errors import KeyFault


class Shape(NamedTuple):
    """Cells are console pixels, counted from 0, row by row from the top left."""

    cell_of_chip: "array[int]"  # -1 for a dark chip
    cells: int
    width: int  # cells in a whole row


def chip_count(segment: Segment) -> int:
    if segment.map is not None:
        if segment.pixels not in (None, len(segment.map)):
            message = f"It has {len(segment.map)} entries for {segment.pixels} pixels. Give one for each, -1 for dark."
            raise KeyFault(("map",), message)
        return len(segment.map)
    if segment.pixels is not None:
        return segment.pixels
    if segment.width and segment.height:
        return segment.width * segment.height
    if segment.width or segment.height:
        given, missing = ("width", "height") if segment.width else ("height", "width")
        raise KeyFault((given,), f"A panel needs its {missing} too. Add {missing}, or pixels.")
    raise KeyFault(("pixels",), 'The key "pixels" is missing. Add the number of chips to light, or width and height.')


def shape_of(segment: Segment) -> Shape:
    _check_keys(segment)
    if segment.width or segment.height:
        return _panel(segment) if segment.map is None else _mapped_panel(segment, segment.map)
    order = array("i", segment.map or _line(segment))
    cells = max(order) + 1
    return Shape(order, cells, _row_cells(segment) or cells)


def _check_keys(segment: Segment) -> None:
    of_panels = {"start": segment.start != "top-left", "direction": segment.direction != "rows"}
    wiring = {"reverse": segment.reverse, "snake": segment.snake, "group": segment.group > 1, **of_panels}
    for key in filter(wiring.get, wiring):
        if segment.map is not None:
            raise KeyFault((key,), f"A segment with a map takes its order from that alone. Remove {key} or map.")
        if key in of_panels and not (segment.width or segment.height):
            raise KeyFault((key,), "It tells how a panel is wired. Add the panel's width and height, in chips.")
    if segment.row_length and (segment.width or segment.height):
        raise KeyFault(("row_length",), "A panel's width and height say this already. Remove row_length.")


def _row_cells(segment: Segment) -> int | None:
    """The cells in a row, where row_length makes rows of them."""
    if segment.row_length is None:
        if segment.packing == "rows":
            message = "Packing by rows needs rows. Add width and height, or row_length, the number of chips in each."
            raise KeyFault(("packing",), message)
        return None
    if segment.row_length % segment.group:
        if segment.packing == "rows" or segment.canvas:
            raise KeyFault(("group",), "A group would span two rows. Use a group that divides row_length.")
        return None
    return segment.row_length // segment.group


def _line(segment: Segment) -> list[int]:
    count = chip_count(segment)
    order = list(range(count))
    if segment.snake:
        row = segment.row_length
        if row is None:
            message = "A snake needs rows. Add width and height, or row_length, the number of chips in each."
            raise KeyFault(("snake",), message)
        for start in range(row, count, 2 * row):
            order[start : start + row] = reversed(order[start : start + row])
    if segment.reverse:
        order.reverse()
    return [position // segment.group for position in order]


def _size(segment: Segment, count: int) -> tuple[int, int]:
    """Width and height. One that is not given is the least that holds the count."""
    width = segment.width or -(-count // (segment.height or 1))
    return width, segment.height or -(-count // width)


def _mapped_panel(segment: Segment, cells: list[int]) -> Shape:
    last = max(0, *cells)
    width, height = _size(segment, last + 1)
    if last >= width * height:
        message = f"It has cell {last}, and a picture of {width} x {height} ends at {width * height - 1}. Count from 0."
        raise KeyFault(("map",), message)
    return Shape(array("i", cells), width * height, width)


def _panel(segment: Segment) -> Shape:
    count, group, in_rows = chip_count(segment), segment.group, segment.direction == "rows"
    width, height = _size(segment, count)
    if count > width * height:
        message = f"A panel of {width} x {height} holds {width * height} chips. Remove pixels, or mend the size."
        raise KeyFault(("pixels",), message)
    run_chips = width if in_rows else height
    if run_chips % group:
        message = f"A group would span two {segment.direction}. Use a group that divides their {run_chips} chips."
        raise KeyFault(("group",), message)
    width, height = (width // group, height) if in_rows else (width, height // group)

    # Each cell's number is the sum of one of `across` and one of `down`, which both begin at the first chip.
    across = range(width)[:: -1 if segment.start.endswith("right") else 1]
    down = range(0, width * height, width)[:: -1 if segment.start.startswith("bottom") else 1]
    along, runs = (across, down) if in_rows else (down, across)
    order = array("i")
    for number, run in enumerate(runs[: -(-count // run_chips)]):
        steps = along[::-1] if segment.snake and number % 2 else along
        order.extend(run + steps[chip // group] for chip in range(min(run_chips, count - len(order))))
    if segment.reverse:
        order.reverse()
    return Shape(order, width * height, width)
