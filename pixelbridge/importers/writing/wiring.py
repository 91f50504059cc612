"""Finds the keys that say most plainly which incoming pixel each chip shows. `map` is the last resort."""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby, product
from typing import Any, NamedTuple

from pixelbridge.config.schema import Segment
from pixelbridge.importers.old_rig import DARK
from pixelbridge.patch import geometry

# Several segments read better than one map while they are few, or long.
_FEW_SEGMENTS = 4
_LONG_SEGMENT = 16
_MOST_SEGMENTS = 64


class Piece(NamedTuple):
    """What becomes one segment."""

    pixels: Sequence[int]  # the incoming pixel of each chip, or DARK
    keys: dict[str, Any]

    @property
    def first_pixel(self) -> int:
        return min((pixel for pixel in self.pixels if pixel != DARK), default=DARK)


def along_a_line(pixels: Sequence[int], group: int, zigzag: int) -> list[Piece]:
    """Pieces whose keys count from their own first pixel. `group` and `zigzag` are worth trying."""

    def longest(rest: Sequence[int]) -> Piece:
        if (same := len(list(next(groupby(rest))[1]))) > group:
            return Piece(rest[:same], {"pixels": same, "group": same})
        lit = next((index for index, pixel in enumerate(rest) if pixel == DARK), len(rest))
        straight = _straight(rest, lit, group)
        run = zigzag or straight
        # The last of these always has keys: chips that all show one pixel.
        lengths = sorted({lit, lit - lit % run, straight, same} - {0}, reverse=True)
        return next(Piece(rest[:length], keys) for length in lengths if (keys := _line_keys(rest[:length], group, run)))

    if pieces := _few_pieces(pixels, longest):
        return pieces
    first = Piece(pixels, {}).first_pixel
    return [Piece(pixels, {"map": [pixel if pixel == DARK else pixel - first for pixel in pixels]})]


def on_a_picture(cells: Sequence[int], width: int) -> list[Piece]:
    """Pieces whose keys place them on a canvas of this width."""
    return _few_pieces(cells, lambda rest: _largest_panel(rest, width)) or [Piece(cells, {"map": list(cells)})]


def _few_pieces(pixels: Sequence[int], longest: Callable[[Sequence[int]], Piece]) -> list[Piece] | None:
    """Cuts the chips into the longest lit pieces and the dark ones between. None if that takes too many."""
    pieces: list[Piece] = []
    done = lit_pieces = 0
    while done < len(pixels):
        rest = pixels[done:]
        if rest[0] == DARK:
            pieces.append(Piece(list(next(groupby(rest))[1]), {}))
        else:
            pieces.append(longest(rest))
            lit_pieces += 1
        done += len(pieces[-1].pixels)
        if lit_pieces > min(_FEW_SEGMENTS + done // _LONG_SEGMENT, _MOST_SEGMENTS):
            return None
    return pieces


def _straight(pixels: Sequence[int], most: int, group: int) -> int:
    """How many of the first chips show pixels that rise one by one, or fall, in groups."""
    return max(
        next((chip for chip in range(most) if pixels[chip] != pixels[0] + step * (chip // group)), most)
        for step in (1, -1)
    )


def _line_keys(pixels: Sequence[int], group: int, zigzag: int) -> dict[str, Any] | None:
    first = min(pixels)
    wanted = [pixel - first for pixel in pixels]
    for snake, reverse in product((False, True) if zigzag > 1 else (False,), (False, True)):
        keys: dict[str, Any] = {"pixels": len(pixels)}
        keys |= {"group": min(group, len(pixels))} if min(group, len(pixels)) > 1 else {}
        keys |= {"row_length": min(zigzag, len(pixels)), "snake": True} if snake else {}
        keys |= {"reverse": True} if reverse else {}
        if list(geometry.shape_of(Segment(**keys)).cell_of_chip) == wanted:
            return keys
    return None


def _largest_panel(cells: Sequence[int], width: int) -> Piece:
    """The largest rectangle that the first chips fill, run by run."""
    best: tuple[int, dict[str, Any]] = (0, {})
    top, left = divmod(cells[0], width)
    for columns, snake, down, right in product((False, True), (False, True), (1, -1), (1, -1)):
        along, across = ((down, 0), (0, right)) if columns else ((0, right), (down, 0))
        run = _matching(cells, width, _walk((top, left), along, across, len(cells), snake))
        chips = _matching(cells, width, _walk((top, left), along, across, run, snake))
        chips -= chips % run
        if chips > best[0]:
            corner = f"{'top' if down > 0 else 'bottom'}-{'left' if right > 0 else 'right'}"
            keys: dict[str, Any] = {"start": corner} if corner != "top-left" else {}
            keys |= {"direction": "columns"} if columns else {}
            best = chips, keys | ({"snake": True} if snake else {})
    panel = cells[: best[0]]
    ys, xs = zip(*(divmod(cell, width) for cell in panel), strict=True)
    box = {"x": min(xs), "y": min(ys), "width": max(xs) - min(xs) + 1, "height": max(ys) - min(ys) + 1}
    return Piece(panel, {key: value for key, value in box.items() if value} | best[1])


def _walk(
    first: tuple[int, int], along: tuple[int, int], across: tuple[int, int], run: int, snake: bool
) -> Iterator[tuple[int, int]]:
    """The row and column of each chip of a panel that never ends."""
    row, column = first
    turned = False
    while True:
        for step in reversed(range(run)) if turned else range(run):
            yield row + step * along[0], column + step * along[1]
        row, column, turned = row + across[0], column + across[1], snake and not turned


def _matching(cells: Sequence[int], width: int, places: Iterator[tuple[int, int]]) -> int:
    pairs = enumerate(zip(cells, places, strict=False))
    return next((chip for chip, (cell, place) in pairs if cell == DARK or divmod(cell, width) != place), len(cells))
