"""Which incoming pixel WLED shows on each LED, by its panels, gaps and map."""

from collections.abc import Iterator
from typing import NamedTuple

from pixelbridge.importers.notes import Notes
from pixelbridge.importers.old_rig import DARK, Picture
from pixelbridge.importers.reading.fields import Fields
from pixelbridge.importers.wled.saved import Saved

_MOST_PANELS = 64
_LONGEST_SIDE = 255
_LONGEST_MAP_SIDE = {15: 128, 16: 255}


class _Grid(NamedTuple):
    """Things wired run by run: the LEDs of a panel, or in 0.14.0-b1 the panels of a matrix."""

    x: int
    y: int
    width: int
    height: int
    bottom: bool
    right: bool
    vertical: bool
    serpentine: bool

    def places(self) -> Iterator[tuple[int, int]]:
        """The x and y of each, in the order of the wire."""
        xs = range(self.x, self.x + self.width)[:: -1 if self.right else 1]
        ys = range(self.y, self.y + self.height)[:: -1 if self.bottom else 1]
        runs, along = (xs, ys) if self.vertical else (ys, xs)
        for number, run in enumerate(runs):
            for step in along[:: -1 if self.serpentine and number % 2 else 1]:
                yield (run, step) if self.vertical else (step, run)


def pixel_of_led(saved: Saved, leds: int, notes: Notes) -> tuple[list[int], Picture | None]:
    panels = _panels(saved.settings.table("hw", "led", "matrix"))
    picture = _picture(panels)
    if panels and not picture:
        notes.left_out.add(f"The 2D panels. WLED too ignores a matrix with a side of 1 or over {_LONGEST_SIDE}.")
    if (picture or saved.ledmap) and not saved.settings.table("if", "live").flag("rlm", default=True):
        notes.left_out.add('Panels and maps. With "Respect LED maps" off, WLED did not use them for live data.')
        return list(range(leds)), None

    if saved.ledmap:
        led_of_pixel = saved.ledmap.wholes("map")
        picture = _resized(picture, saved.ledmap, saved.release)
        if panels or saved.gaps:
            notes.left_out.add("The wiring of the 2D panels and their gaps. In WLED too the map replaces it.")
    else:
        led_of_pixel = _wired(panels, picture, saved.gaps, notes) if picture else []
        if saved.gaps and not picture:
            notes.left_out.add("2d-gaps.json. WLED too ignores it where there is no matrix.")

    pixels = max(leds, picture.width * picture.height if picture else 0, saved.least_pixels)
    if any(led >= 0 for led in led_of_pixel[pixels:]):
        notes.left_out.add(f"The map past its first {pixels} entries. WLED too takes no more pixels than that.")
    shown = [DARK] * leds
    for pixel, led in enumerate([*led_of_pixel[:pixels], *range(len(led_of_pixel), pixels)]):
        if 0 <= led < leds:
            if shown[led] != DARK:
                notes.assumed.add("An LED that the map gives two pixels shows the later, as in WLED.", f"LED {led}")
            shown[led] = pixel
    return shown, picture


def _panels(matrix: Fields) -> list[_Grid]:
    def grid(table: Fields, x: int, y: int, width: int, height: int, prefix: str = "") -> _Grid:
        return _Grid(x, y, width, height, *(table.flag(prefix + key) for key in "brvs"))

    def size(table: Fields, key: str, default: int, most: int = _LONGEST_SIDE) -> int:
        return table.whole(key, default=default, most=most)

    listed = matrix.tables("panels")
    if not matrix.has("pw", "ph"):
        listed = listed[: max(1, min(matrix.whole("mpc"), _MOST_PANELS))]
        return [grid(each, each.whole("x"), each.whole("y"), each.whole("w"), each.whole("h")) for each in listed]
    width, height = size(matrix, "pw", 8), size(matrix, "ph", 8)
    of_panels = grid(matrix, 0, 0, size(matrix, "mph", 1, _MOST_PANELS), size(matrix, "mpv", 1, _MOST_PANELS), "p")
    plain = Fields({}, matrix.where)
    return [
        grid(listed[number] if number < len(listed) else plain, x * width, y * height, width, height)
        for number, (x, y) in enumerate(of_panels.places())
    ]


def _picture(panels: list[_Grid]) -> Picture | None:
    width = max((panel.x + panel.width for panel in panels), default=1)
    height = max((panel.y + panel.height for panel in panels), default=1)
    return Picture(width, height) if all(1 < side <= _LONGEST_SIDE for side in (width, height)) else None


def _resized(picture: Picture | None, ledmap: Fields, release: int) -> Picture | None:
    """A map's size is ignored by 0.14, resizes a matrix in 0.15, and also makes one in 16."""
    if not ledmap.has("width", "height") or release == 14 or (release == 15 and not picture):
        return picture
    return Picture(*(max(1, min(ledmap.signed(key), _LONGEST_MAP_SIDE[release])) for key in ("width", "height")))


def _wired(panels: list[_Grid], picture: Picture, gaps: list[int] | None, notes: Notes) -> list[int]:
    """The LED of each cell."""
    led_of_cell = [DARK] * (picture.width * picture.height)
    if gaps is not None and len(gaps) < len(led_of_cell):
        notes.left_out.add("2d-gaps.json, which is shorter than the matrix. WLED ignores it too.")
        gaps = None
    led = 0
    for panel in panels:
        for x, y in panel.places():
            cell = y * picture.width + x
            gap = gaps[cell] if gaps else 1
            if gap > 0:
                led_of_cell[cell] = led
            led += gap >= 0
    return led_of_cell
