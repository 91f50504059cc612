"""Shares a rig's slots out among QLC+ fixtures, and lays their heads out in groups.

QLC+ drops a fixture that overlaps another, and before 4.14 one cannot leave its universe. So each slot
goes to the first thing that reads it, and a fixture ends where its row or its universe does.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from pixelbridge.config.schema import Segment
from pixelbridge.export.qlcplus.definition import Channel, Definition, Use
from pixelbridge.patch.plan import OutputPlan, SegmentPlan, SlotRun
from pixelbridge.rig.compile import Rig

_MOST_PIXELS_NAMED = 8


@dataclass
class Fixture:
    name: str
    universe: int
    address: int  # from 1
    definition: Definition


class Head(NamedTuple):
    fixture: int
    number: int


class Group(NamedTuple):
    name: str
    colours: str
    width: int
    height: int
    heads: dict[int, Head]  # by place, row after row; none where an effect cannot reach the pixel


class _Piece(NamedTuple):
    """Neighbouring slots of one pixel, and what each is for."""

    universe: int
    address: int
    channels: tuple[Channel, ...]


class Plot:
    def __init__(self, rig: Rig) -> None:
        self.fixtures: list[Fixture] = []
        self.groups: list[Group] = []
        self.notes: list[str] = []
        self._taken: defaultdict[int, bytearray] = defaultdict(lambda: bytearray(513))
        self._heads: dict[_Piece, Head] = {}
        self._group_names: dict[tuple[int, int, tuple[tuple[int, Head], ...]], str] = {}
        # Dimmers come first: one left at 0 would darken its whole segment.
        for plan in rig.outputs.values():
            self._add_controls(plan)
        for output, plan in zip(rig.patch.output, rig.outputs.values(), strict=True):
            for keys, segment in zip(output.segment, plan.segments, strict=True):
                if segment.runs:
                    self._add_segment(_label(plan, segment), keys, segment)

    def _add_controls(self, plan: OutputPlan) -> None:
        controls = [
            (f"{_label(plan, segment)} dimmer", segment.dimmer, [Channel(Use.DIMMER)]) for segment in plan.segments
        ]
        controls.append((f"{plan.name} current", plan.current_from, [Channel(Use.CURRENT, each) for each in "rgbw"]))
        for name, run, channels in controls:
            if run:
                piece = _Piece(run.universe, run.address, tuple(channels[: run.slots]))
                if not self._claim(piece, name):
                    self.notes.append(f'"{name}" shares slots with another dimmer or current, whose fixture has them.')

    def _add_segment(self, name: str, keys: Segment, segment: SegmentPlan) -> None:
        colours = segment.layout.replace("m", "w")
        uses = (Use.COLOUR, Use.FINE)[: segment.slots_per_colour]
        channels = tuple(Channel(use, colour) for colour in colours for use in uses)
        # An RGB Matrix drives a head only if it has all of these.
        needed = {Channel(Use.COLOUR, colour) for colour in ("w" if colours == "w" else "rgb")}
        width = self._width(name, keys, segment.console_pixels)
        height = -(-segment.console_pixels // width)
        heads: dict[int, Head] = {}
        split, overlapped = [], []
        for index, pieces in _patched_pixels(segment, channels):
            row, column = divmod(index, width)
            place = f"{name} row {row + 1}" if height > 1 else name
            place += f" from pixel {column + 1}" if column else ""
            claimed = {piece: self._claim(piece, place, heads.get(index - 1) if column else None) for piece in pieces}
            if head := next((head for piece, head in claimed.items() if needed.issubset(piece.channels)), None):
                heads[index] = head
            if None in claimed.values():
                overlapped.append(index)
            elif len(pieces) > 1:
                split.append(index)
        self._note_gaps(name, split, overlapped)
        self._add_group(Group(name, colours, width, height, heads))

    def _width(self, name: str, keys: Segment, pixels: int) -> int:
        if keys.row_length is None:
            return pixels
        if keys.row_length % keys.group:
            self.notes.append(
                f'"{name}" is laid out as one line, because its groups of {keys.group} chips run from row to row. '
                "For a grid, use a group that divides row_length."
            )
            return pixels
        return min(keys.row_length // keys.group, pixels)

    def _claim(self, piece: _Piece, name: str, neighbour: Head | None = None) -> Head | None:
        """The head for these slots. None if some have another use; the rest still get a fixture."""
        if piece in self._heads:
            return self._heads[piece]
        universe, address, channels = piece
        taken = self._taken[universe]
        if any(taken[address : address + len(channels)]):
            for slot, channel in enumerate(channels, address):
                if not taken[slot]:
                    self._claim(_Piece(universe, slot, (channel,)), name)
            return None
        taken[address : address + len(channels)] = b"\1" * len(channels)
        if neighbour and _follows(piece, fixture := self.fixtures[neighbour.fixture]):
            head = Head(neighbour.fixture, fixture.definition.heads)
            fixture.definition = Definition(channels, head.number + 1)
        else:
            head = Head(len(self.fixtures), 0)
            self.fixtures.append(Fixture(name, universe, address, Definition(channels, 1)))
        self._heads[piece] = head
        return head

    def _note_gaps(self, name: str, split: list[int], overlapped: list[int]) -> None:
        if split:
            self.notes.append(
                f'"{name}" has pixels split between two universes ({_numbers(split)}). Each half is a fixture that '
                'scenes can set, but RGB Matrix effects cannot light a split pixel in full. Use packing = "pixels".'
            )
        if overlapped:
            self.notes.append(
                f'"{name}" has pixels on slots that something else uses differently ({_numbers(overlapped)}). QLC+ '
                "gives a slot one use, so its effects leave these out. Move the segment, or give both one layout."
            )

    def _add_group(self, group: Group) -> None:
        look = group.width, group.height, tuple(group.heads.items())
        if twin := self._group_names.get(look):
            self.notes.append(f'"{group.name}" mirrors "{twin}", and plays that group\'s effects.')
        elif group.heads:
            self._group_names[look] = group.name
            self.groups.append(group)


def _label(plan: OutputPlan, segment: SegmentPlan) -> str:
    return plan.name if len(plan.segments) == 1 and segment.name == "1" else f"{plan.name}: {segment.name}"


def _patched_pixels(segment: SegmentPlan, channels: tuple[Channel, ...]) -> Iterator[tuple[int, list[_Piece]]]:
    """The console pixels that get a head: all of them, or only those shown where these are fewer than half."""
    is_sparse = 2 * sum(map(len, segment.shown)) < segment.console_pixels
    for pixels in segment.shown if is_sparse else [range(segment.console_pixels)]:
        runs = segment.runs.cut(pixels.start * len(channels), len(pixels) * len(channels))
        yield from enumerate(_pixels(runs, channels), pixels.start)


def _pixels(runs: Iterable[SlotRun], channels: tuple[Channel, ...]) -> Iterator[list[_Piece]]:
    """Each console pixel: one piece, or more where it crosses into another universe."""
    pieces, left = [], channels
    for run in runs:
        address = run.address
        while address <= run.last:
            room = run.last + 1 - address
            pieces.append(_Piece(run.universe, address, left[:room]))
            address, left = address + len(left), left[room:]
            if not left:
                yield pieces
                pieces, left = [], channels


def _follows(piece: _Piece, fixture: Fixture) -> bool:
    return piece == (fixture.universe, fixture.address + fixture.definition.slots, fixture.definition.head)


def _numbers(indexes: list[int]) -> str:
    named = ", ".join(str(index + 1) for index in islice(indexes, _MOST_PIXELS_NAMED))
    more = len(indexes) - _MOST_PIXELS_NAMED
    return f"pixel {named}" + (f" and {more} more" if more > 0 else "")
