"""Test patterns run across the picture, so that a wrong patch shows on the wall."""

from itertools import product

import pytest

from pixelbridge.patch.painting import paint
from pixelbridge.patch.patterns import PATTERNS
from tests.patch.slow_reading import walk
from tests.support.packets import artdmx
from tests.support.patches import output
from tests.support.stage import Stage

WALL = {"name": "wall", "width": 32, "height": 20, "universe": 1, "packing": "channels"}
PANEL = {"width": 4, "height": 4}


def shown(pattern, seconds, *strips, **tables):
    stage, universes = Stage(*strips, **tables), {}
    for plan in stage.rig.outputs.values():
        paint(universes, plan, PATTERNS[pattern], seconds)
    stage.show(*(artdmx(*each) for each in universes.items()))
    return [pixel for strip in strips for pixel in stage.pixels(strip["name"])]


def test_the_chase_is_one_red_bar_going_right_and_one_green_bar_going_down():
    panels = [{**PANEL, "x": x, "y": y, "start": "bottom-right", "snake": True} for x, y in product((0, 16), (0, 16))]
    segments = [{"canvas": "wall", **panel} for panel in panels]
    strips = output(*segments[:2]), output(*segments[2:], name="b", gpio=13)
    places = [(panel["x"] + x, panel["y"] + y) for panel in panels for x, y in walk(panel)]
    for step in (1, 2, 17):
        pixels = dict(zip(places, shown("chase", (step + 0.5) / 15, *strips, canvas=[WALL]), strict=True))

        assert [place for place in places if pixels[place][0] == 255] == [(x, y) for x, y in places if x == step]
        assert [place for place in places if pixels[place][1] == 255] == [(x, y) for x, y in places if y == step]


def test_every_wiring_and_place_of_a_panel_gets_another_rainbow():
    corners = ["top-left", "top-right", "bottom-left", "bottom-right"]
    wirings = product(corners, ["rows", "columns"], [False, True])
    panels = [dict(zip(("start", "direction", "snake"), each, strict=True)) for each in wirings]
    panels += [{"x": 16}, {"y": 16}, {"x": 16, "y": 16}]

    looks = {tuple(shown("rainbow", 0, output({"canvas": "wall", **PANEL, **each}), canvas=[WALL])) for each in panels}
    assert len(looks) == 19


@pytest.mark.parametrize("pattern", ["rainbow", "chase", "wave"])
def test_a_lone_panel_shows_what_a_canvas_of_its_size_does(pattern):
    alone = shown(pattern, 0.2, output({"universe": 1, **PANEL}))
    halves = ({"canvas": "wall", "width": 4, "height": 2, "y": y} for y in (0, 2))

    assert alone == shown(pattern, 0.2, output(*halves), canvas=[{**WALL, **PANEL}])
    assert alone != shown(pattern, 0.2, output(pixels=16))
