"""Panels and canvases: which chip shows which cell."""

import random
from itertools import chain

import pytest
from hypothesis import given, settings

from pixelbridge.config.problems import PatchError
from tests.patch import strategies
from tests.patch.slow_reading import expected_pixels, walk
from tests.support.packets import artdmx, sacn
from tests.support.patches import output, patch_text, rig_of
from tests.support.stage import Stage

WALL = {"name": "wall", "width": 4, "height": 3, "universe": 1, "layout": "mono"}


def on_wall(**keys):
    return {"canvas": "wall", **keys}


def cells_shown(*segments, **tables):
    """Along the wire, for a console that sends cells numbered from 1. A dark chip is 0."""
    return [pixel[0] for pixel in Stage(output(*segments), **tables).show(artdmx(1, range(1, 99)))]


# The picture is   1 2 3
#                  4 5 6
@pytest.mark.parametrize(
    ("start", "direction", "straight", "snaked"),
    [
        ("top-left", "rows", "123456", "123654"),
        ("top-right", "rows", "321654", "321456"),
        ("bottom-left", "rows", "456123", "456321"),
        ("bottom-right", "rows", "654321", "654123"),
        ("top-left", "columns", "142536", "145236"),
        ("top-right", "columns", "362514", "365214"),
        ("bottom-left", "columns", "415263", "412563"),
        ("bottom-right", "columns", "635241", "632541"),
    ],
)
def test_every_wiring_by_hand(start, direction, straight, snaked):
    panel = {"universe": 1, "layout": "mono", "width": 3, "height": 2, "start": start, "direction": direction}

    assert cells_shown(panel) == list(map(int, straight))
    assert cells_shown({**panel, "snake": True}) == list(map(int, snaked))


@pytest.mark.parametrize(
    ("keys", "cells"),
    [
        ({"width": 3, "height": 2, "snake": True, "reverse": True, "skip": 1}, "0456321" + "7"),
        ({"width": 3, "pixels": 5, "snake": True}, "12365" + "7"),
        ({"height": 2, "pixels": 3, "direction": "columns"}, "132" + "5"),
        ({"width": 4, "height": 2, "group": 2, "snake": True}, "11224433" + "5"),
        ({"width": 2, "height": 4, "group": 2, "direction": "columns"}, "11332244" + "5"),
        ({"width": 3, "height": 3, "map": [1, -1, 3]}, "204" + "a"),
    ],
)
def test_a_panel_with_other_keys_and_the_segment_that_follows_on(keys, cells):
    shown = cells_shown({"universe": 1, "layout": "mono", **keys}, {"pixels": 1, "layout": "mono"})

    assert shown == [int(cell, 16) for cell in cells]


# The wall is   1  2  3  4
#               5  6  7  8
#               9 10 11 12
@pytest.mark.parametrize(
    ("keys", "cells"),
    [
        ({"x": 2, "y": 1, "width": 2, "height": 2, "start": "bottom-right", "snake": True}, [12, 11, 7, 8]),
        ({"x": 1, "y": 2, "pixels": 3, "reverse": True}, [12, 11, 10]),
        ({"x": 3, "width": 1, "pixels": 3}, [4, 8, 12]),
        ({"x": 1, "pixels": 4, "row_length": 2, "snake": True}, [2, 3, 7, 6]),
        ({"x": 2, "pixels": 4, "group": 2}, [3, 3, 4, 4]),
        ({"x": 1, "y": 1, "width": 2, "map": [3, -1, 0]}, [11, 0, 6]),
        ({"x": 1, "map": [10, 0]}, [12, 2]),
        ({"map": [-1]}, [0]),
    ],
)
def test_a_segment_on_a_canvas_by_hand(keys, cells):
    assert cells_shown(on_wall(**keys), canvas=[WALL]) == cells


@settings(max_examples=200)
@given(strategies.panels())
def test_a_lone_panel_agrees_with_a_slow_reading(panel):
    width = panel["width"] // (panel["group"] if panel["direction"] == "rows" else 1)

    expected = [0] * panel.get("skip", 0) + [1 + y * width + x for x, y in walk(panel)]
    assert cells_shown({"universe": 1, "layout": "mono", **panel}) == expected


@settings(max_examples=100)
@given(strategies.walls())
def test_a_canvas_over_two_outputs_agrees_with_a_slow_reading(wall):
    canvas, strips = wall
    stage = Stage(*strips, canvas=[canvas], warm_up_ms=20)
    console = {universe: random.Random(universe).randbytes(512) for universe in stage.rig.universes}
    stage.show(*(artdmx(*each) for each in console.items()), name="tm1804", ms=60)

    for strip, colours in zip(strips, (3, 4), strict=True):
        expected = expected_pixels(strip, colours, lambda universe, address: console[universe][address - 1], canvas)
        assert list(chain(*stage.pixels(strip["name"]))) == pytest.approx(list(chain(*expected)), abs=0.52)


def test_a_canvas_follows_on_at_its_first_segment_and_takes_all_its_slots_and_channels():
    line, canvas = {"pixels": 1, "layout": "mono"}, {"name": "Wall", "width": 4, "height": 3, "layout": "mono"}
    segments = {**line, "universe": 1}, on_wall(pixels=1), line, on_wall(pixels=1, y=1), line

    assert cells_shown(*segments, canvas=[canvas]) == [1, 2, 14, 6, 15]
    runs = rig_of(output(*segments), canvas=[{**canvas, "channel": 101}]).channel_runs
    assert runs == [(1, 1, 1, 1), (101, 1, 2, 12), (113, 1, 14, 1), (114, 1, 15, 1)]


@pytest.mark.parametrize(("chip", "layout"), [("tm1814", "rgbw"), ("tm1804", "rgb")])
def test_a_canvas_has_white_where_all_its_chips_do(chip, layout):
    strips = output(on_wall(pixels=1), chip="tm1814"), output(on_wall(pixels=1), name="b", chip=chip, gpio=13)
    rig = rig_of(*strips, canvas=[{"name": "wall", "width": 1, "height": 1, "channel": 1}], board="pi5")

    assert [picture.plan.layout for picture in rig.pictures] == [layout]


def test_a_picture_gives_its_size_and_each_cells_slots_and_whether_it_is_shown():
    canvas = {**WALL, "layout": "rgb", "address": 508, "packing": "channels"}
    segments = on_wall(width=2, height=2), {"pixels": 5, "name": "edge"}, on_wall(x=3, y=2, pixels=1)
    wall, edge = rig_of(output(*segments), canvas=[canvas]).pictures

    sizes = [(each.name, each.plan.width, each.plan.height) for each in (wall, edge)]
    assert sizes == [("wall", 4, 3), ("strip: edge", 5, 1)]
    assert [cell for cell in range(12) if cell in wall.shown] == [0, 1, 4, 5, 11]
    assert [wall.slots_of(cell) for cell in (0, 1)] == [[(1, 508, 3)], [(1, 511, 2), (2, 1, 1)]]


def test_on_loss_acts_on_the_cells_of_the_lost_universe():
    strip = output(on_wall(x=1, width=1, height=3), on_loss="#010203")
    stage = Stage(strip, canvas=[{**WALL, "universe_size": 8}])
    stage.send(sacn(1, [9] * 8), sacn(2, [7] * 4))
    stage.wait(2000)

    assert stage.show(sacn(1, [9] * 8, 1), ms=1000) == [(9, 9, 9), (9, 9, 9), (1, 2, 3)]


def test_a_power_limit_counts_only_the_outputs_own_chips():
    # Four chips draw 4 x 3 x 20 mA in white, which is twice the limit.
    stage = Stage(output(on_wall(width=2, height=2), max_current_a=0.12), canvas=[WALL])

    assert stage.rig.outputs["strip"].power.worst_ua == 240_000
    assert stage.show(artdmx(1, [255] * 12)) == [(127, 127, 127)] * 4


@pytest.mark.parametrize(
    ("segment", "canvases", "line", "words"),
    [
        (on_wall(x=3, width=2, height=2), [WALL], "x = 3", "reaches x = 4, .* 4 cells wide. Use x = 2 or less"),
        (on_wall(y=2, width=2, height=2), [WALL], "y = 2", "3 cells high. Use y = 1 or less"),
        (on_wall(pixels=12), [WALL], "[[output.segment]]", "Check its width and height"),
        (on_wall(map=[12]), [WALL], "[[output.segment]]", "reaches y = 3"),
        (on_wall(pixels=6, row_length=3, group=2), [WALL], "group = 2", "span two rows"),
        ({"canvas": "wal", "pixels": 1}, [WALL], 'canvas = "wal"', 'Did you mean "wall"'),
        (on_wall(pixels=1, universe=7), [WALL], "universe = 7", r"Move universe under \[\[canvas"),
        (on_wall(pixels=1, packing="pixels"), [WALL], 'packing = "pixels"', "Move packing under"),
        (on_wall(pixels=1), [WALL, {**WALL, "name": "WALL"}], 'name = "WALL"', "its own name"),
        (on_wall(pixels=1), [{"name": "wall", "width": 1, "height": 1}], "[[canvas]]", "Add universe = 1"),
        (on_wall(pixels=1), [{"name": "wall", "width": 1}], "[[canvas]]", '"height" is missing'),
        (on_wall(pixels=1), [{**WALL, "universe": 63999, "address": 512}], "universe = 63999", "universe 64000"),
        (on_wall(pixels=1), [{**WALL, "width": 513, "packing": "rows"}], "width = 513", "A row takes 513"),
        (on_wall(pixels=1), [{**WALL, "width": 32768, "height": 32768}], "width = 32768", "2048 universes"),
        (on_wall(pixels=1), [{**WALL, "snake": True}], "snake = true", r"under \[\[output.segment"),
    ],
)
def test_a_fault_is_put_on_its_line(segment, canvases, line, words):
    with pytest.raises(PatchError, match=words) as caught:
        rig_of(output(segment), canvas=canvases)

    assert patch_text(output(segment), canvas=canvases).splitlines()[caught.value.problems[0].line - 1] == line
