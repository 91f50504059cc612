"""Gives each segment its place among the slots: a picture of its own, or a part of a canvas."""

from array import array
from collections.abc import Sequence
from typing import NamedTuple

from pixelbridge.config.schema import Addressed, Canvas, Patch, Segment
from pixelbridge.encoders.profile import Chip
from pixelbridge.errors import KeyFault, KeyPath, suggest, under
from pixelbridge.patch import addressing, geometry
from pixelbridge.patch.geometry import Shape
from pixelbridge.patch.plan import SlotRange, SlotRun


class Place(NamedTuple):
    """The picture that a segment shows all or part of."""

    canvas: str | None
    width: int
    runs: SlotRange
    channel: int | None
    layout: str
    slots_per_colour: int


class Placer:
    """Takes the segments in the file's order. A canvas takes its slots when its first segment comes."""

    def __init__(self, patch: Patch, chips: Sequence[Chip]) -> None:
        self._previous: SlotRun | None = None
        self._canvases: dict[str, Canvas] = {}
        self._places: dict[str, Place] = {}
        self._lack_white = {
            segment.canvas.casefold()
            for output, chip in zip(patch.output, chips, strict=True)
            for segment in output.segment
            if segment.canvas and "w" not in chip.order
        }
        for index, canvas in enumerate(patch.canvas):
            with under("canvas", index):
                if self._canvases.setdefault(canvas.name.casefold(), canvas) is not canvas:
                    raise KeyFault(("name",), f'Another canvas is called "{canvas.name}". Give each its own name.')
                self._canvas_place(canvas, SlotRun(1, 1, 0))  # finds the faults that do not depend on where it lies

    def place(self, segment: Segment, chip: Chip) -> tuple[Place, "array[int]"]:
        """The picture, and the cell of it that each chip shows."""
        if segment.canvas is None:
            if segment.x or segment.y:
                raise KeyFault(("x" if segment.x else "y",), "It is a place on a canvas. Add canvas, with its name.")
            shape = geometry.shape_of(segment)
            place = _place(segment, shape.cells, shape.width, "w" in chip.order, self._previous)
            return self._follow(place), shape.cell_of_chip

        name = segment.canvas.casefold()
        if (canvas := self._canvases.get(name)) is None:
            names = [each.name for each in self._canvases.values()]
            mend = suggest(name, names) if names else "Add one, with name, width and height."
            raise KeyFault(("canvas",), f'No [[canvas]] is called "{segment.canvas}". {mend}')
        for key in Addressed.model_fields:
            if key in segment.model_fields_set:
                raise KeyFault((key,), f"A segment on a canvas takes this from it. Move {key} under [[canvas]].")
        if name not in self._places:
            self._places[name] = self._follow(self._canvas_place(canvas, self._previous))
        return self._places[name], _cells_on(canvas, segment, geometry.shape_of(segment))

    def _canvas_place(self, canvas: Canvas, previous: SlotRun | None) -> Place:
        has_white = canvas.name.casefold() not in self._lack_white
        place = _place(canvas, canvas.width * canvas.height, canvas.width, has_white, previous)
        return place._replace(canvas=canvas.name)

    def _follow(self, place: Place) -> Place:
        self._previous = place.runs.end if place.runs else self._previous
        return place


def home_of(key: KeyPath, patch: Patch) -> KeyPath:
    """Where the user can mend a key: on the canvas, if it is an address that a segment takes from there."""
    match key:
        case ("output", int(index), "segment", int(number), str(name)) if name in Addressed.model_fields:
            segment = patch.output[index].segment[number]
            if segment.canvas and name not in segment.model_fields_set:
                names = [canvas.name.casefold() for canvas in patch.canvas]
                return "canvas", names.index(segment.canvas.casefold()), name
    return key


def _place(keys: Segment | Canvas, cells: int, width: int, has_white: bool, previous: SlotRun | None) -> Place:
    layout = keys.layout or ("rgbw" if has_white else "rgb")
    letters = layout.removesuffix("16").replace("mono", "m")
    slots_per_colour = 2 if layout.endswith("16") else 1
    runs = addressing.lay_out(keys, len(letters) * slots_per_colour, cells, width, previous)
    return Place(None, max(1, min(width, cells)), runs, keys.channel, letters, slots_per_colour)


def _cells_on(canvas: Canvas, segment: Segment, shape: Shape) -> "array[int]":
    # A map with no size of its own counts the canvas's cells.
    is_bare_map = segment.map and not (segment.width or segment.height or segment.row_length)
    width = canvas.width if is_bare_map else shape.width
    lit = [cell for cell in shape.cell_of_chip if cell >= 0]
    for key, start, furthest, size, word in (
        ("x", segment.x, max((cell % width for cell in lit), default=0), canvas.width, "wide"),
        ("y", segment.y, max(lit, default=0) // width, canvas.height, "high"),
    ):
        if start + furthest >= size:
            mend = f"Use {key} = {size - 1 - furthest} or less" if furthest < size else "Check its width and height"
            raise KeyFault(
                (key,),
                f'The segment reaches {key} = {start + furthest}, counted from 0, and canvas "{canvas.name}" is '
                f"{size} cells {word}. {mend}, or enlarge the canvas.",
            )
    corner = segment.y * canvas.width + segment.x
    return array(
        "i", (corner + cell // width * canvas.width + cell % width if cell >= 0 else -1 for cell in shape.cell_of_chip)
    )
