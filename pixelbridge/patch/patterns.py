"""Test patterns, as (r, g, b, w) for each pixel at a moment in time."""

import colorsys
import math
from collections.abc import Callable, Sequence

Colour = tuple[int, int, int, int]
Pattern = Callable[[Sequence[int], float], list[Colour]]
"""From the numbers of the pixels wanted, and the seconds since it began."""

BLACK: Colour = (0, 0, 0, 0)
_PRIMARIES: tuple[Colour, ...] = ((255, 0, 0, 0), (0, 255, 0, 0), (0, 0, 255, 0), (0, 0, 0, 255))
_WHEEL: list[Colour] = [
    (round(255 * red), round(255 * green), round(255 * blue), 0)
    for red, green, blue in (colorsys.hsv_to_rgb(step / 360, 1, 1) for step in range(360))
]


def solid(colour: Colour) -> Pattern:
    return lambda pixels, seconds: [colour] * len(pixels)


def _rainbow(pixels: Sequence[int], seconds: float) -> list[Colour]:
    return [_WHEEL[int(6 * pixel - 120 * seconds) % 360] for pixel in pixels]


def _chase(pixels: Sequence[int], seconds: float) -> list[Colour]:
    """Comets that run from the first pixel to the last, so a segment wired backwards shows."""
    levels = [max(0, 255 - 40 * (int(15 * seconds - pixel) % 16)) for pixel in pixels]
    return [(level, level * level // 400, 0, 0) for level in levels]


def _primaries(pixels: Sequence[int], seconds: float) -> list[Colour]:
    return [_PRIMARIES[int(seconds) % 4]] * len(pixels)


def _wave(pixels: Sequence[int], seconds: float) -> list[Colour]:
    levels = [round(127.5 + 127.5 * math.sin(pixel / 5 - 3 * seconds)) for pixel in pixels]
    return [(0, level // 2, 255 - level, level // 3) for level in levels]


PATTERNS: dict[str, Pattern] = {
    "rainbow": _rainbow,
    "chase": _chase,
    "wave": _wave,
    "primaries": _primaries,
    "red": solid(_PRIMARIES[0]),
    "green": solid(_PRIMARIES[1]),
    "blue": solid(_PRIMARIES[2]),
    "white": solid((255, 255, 255, 255)),
    "black": solid(BLACK),
}
