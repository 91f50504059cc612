"""The segment tables of a port's strings, and the canvas that they may share."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

from pixelbridge._limits import SLOTS
from pixelbridge.importers.notes import Notes, quoted
from pixelbridge.importers.old_rig import DARK, OldRig, String
from pixelbridge.importers.writing import wiring
from pixelbridge.importers.writing.addresses import Addresses, Span

Table = dict[str, Any]
_CANVAS = "picture"
_FIRST_SPARE_UNIVERSE = 60001  # far from those that consoles use
_LEAST_GAMMA, _MOST_GAMMA = 0.2, 5


class Segments:
    """Makes the segments of one patch, in the order of the file."""

    def __init__(self, old: OldRig, notes: Notes) -> None:
        self.canvases: list[Table] = []
        self.has_spare_universes = False
        self._old = old
        self._notes = notes
        self._addresses = Addresses(old.universes)
        self._spare_universe = _FIRST_SPARE_UNIVERSE

    def of_strings(self, strings: Sequence[String], order: str) -> list[Table]:
        """`order` is the output's."""
        tables: list[Table] = []
        dark = 0
        for string in strings:
            for chips, keys in self._placed(string, order):
                if not keys:
                    dark += chips
                    continue
                name = {"name": string.name} if string.name else {}
                tables.append(name | ({"skip": dark} if dark else {}) | keys | self._colour_keys(string))
                dark = 0
        if dark:
            # Chips that get no data keep whatever they show, so those at the end are sent black.
            end: Table = {"name": "dark end"} | ({} if tables else {"channel": strings[0].channel})
            tables.append(end | ({"skip": dark - 1} if dark > 1 else {}) | {"map": [DARK]})
        return tables

    def _placed(self, string: String, order: str) -> Iterator[tuple[int, Table]]:
        """A count of chips and the keys that light them, or no keys if they are dark."""
        pixels, layout = string.pixel_of_led(), self._layout(string, order)
        picture = self._old.picture if layout == string.layout else None  # a canvas has one layout
        cells = picture.width * picture.height if picture else 0
        spans = [Span(range(cells), {})] if picture else []
        spans += self._addresses.spans(string.channel, len(layout), range(cells, max(pixels) + 1))
        layout_key = {} if layout == "rgbw"[: len(order)] else {"layout": layout}
        for span, run in _by_span(pixels, spans):
            if span is None:
                yield len(run), {}
            elif picture and span is spans[0]:
                address = self._addresses.keys(string.channel) | {"channel": string.channel, "layout": layout}
                self.canvases = [{"name": _CANVAS, **picture._asdict(), **address}]
                for piece in wiring.on_a_picture(run, picture.width):
                    yield len(piece.pixels), piece.keys and {"canvas": _CANVAS} | piece.keys
            else:
                for piece in wiring.along_a_line(run, string.group, string.zigzag):
                    yield len(piece.pixels), piece.keys and self._address(string, span, piece) | piece.keys | layout_key

    def _layout(self, string: String, order: str) -> str:
        """The layout under which an output of this order sends the bytes that the string sent in its own order."""
        renamed = dict(zip(string.order or order, order, strict=True))
        layout = "".join(renamed.get(letter, letter) for letter in string.layout)
        if sorted(layout) == sorted(string.layout):
            return layout
        self._notes.left_out.add(f"A colour order that moves white on a part of a port. It is {order} throughout.")
        return string.layout

    def _address(self, string: String, span: Span, piece: wiring.Piece) -> Table:
        channel = string.channel + piece.first_pixel * len(string.layout)
        if span.packing is not None:
            return self._addresses.keys(channel) | span.packing | {"channel": channel}
        if not self._old.universes:
            return {"channel": channel}
        universe = self._spare_universe
        self._spare_universe += (max(piece.pixels) - piece.first_pixel) // (SLOTS // len(string.layout)) + 1
        self.has_spare_universes = True
        self._notes.assumed.add(
            "No one universe of the old controller held these pixels. They keep their channels for DDP and shows, "
            f"and have universes from {_FIRST_SPARE_UNIVERSE} up.",
            quoted(string.name) if string.name else f"channel {channel}",
        )
        return {"universe": universe, "channel": channel}

    def _colour_keys(self, string: String) -> Table:
        gamma = max(_LEAST_GAMMA, min(string.gamma, _MOST_GAMMA))
        if gamma != string.gamma:
            sentence = f"A gamma outside {_LEAST_GAMMA} to {_MOST_GAMMA}. The nearer of the two is used."
            self._notes.left_out.add(sentence, quoted(string.name))
        keys: Table = {"white": string.white} if string.white != "off" else {}
        keys |= {"brightness": string.brightness} if string.brightness != 1 else {}
        keys |= {"gamma": gamma} if gamma != 1 else {}
        return keys | ({"dimmer": self._old.dimmer.model_dump()} if self._old.dimmer else {})


def _by_span(pixels: Sequence[int], spans: Sequence[Span]) -> Iterator[tuple[Span | None, list[int]]]:
    """Cuts the chips wherever they pass to another span. A dark chip stays with the one before it."""
    starts = [span.pixels.start for span in spans]
    latest: Span | None = None

    def span_of(pixel: int) -> Span | None:
        nonlocal latest
        if pixel != DARK:
            latest = spans[bisect_right(starts, pixel) - 1]
        return latest

    return ((span, list(run)) for span, run in groupby(pixels, span_of))
