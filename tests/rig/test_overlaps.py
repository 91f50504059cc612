"""Warnings about canvases, and about what shares slots or cells."""

import pytest

from pixelbridge.rig.report import warnings
from tests.support.patches import output, rig_of

WALL = {"name": "wall", "width": 8, "height": 8, "universe": 1}
PANEL = {"canvas": "wall", "width": 4, "height": 4}


@pytest.mark.parametrize(
    "segments",
    [
        [PANEL, {**PANEL, "x": 4}, {**PANEL, "y": 4}],
        [PANEL, {**PANEL, "start": "bottom-right"}],
        [{"canvas": "wall", "map": [0, 2]}, {"canvas": "wall", "map": [1, 3]}],
        [PANEL, {"universe": 1, "pixels": 64}],
    ],
    ids=["side by side", "mirrors", "interleaved", "a strip that mirrors the canvas"],
)
def test_no_warning(segments):
    assert warnings(rig_of(output(*segments), canvas=[WALL])) == []


@pytest.mark.parametrize(
    ("second", "words"),
    [
        ({**PANEL, "x": 3, "y": 2}, '1 and "strip" segment 2 partly overlap on canvas "wall", from x = 3, y = 2.'),
        ({"canvas": "wall", "pixels": 1, "x": 1, "y": 3}, "from x = 1, y = 3."),
        ({"universe": 1, "address": 190, "pixels": 2}, 'canvas "wall" and "strip" segment 2 partly overlap, in univ'),
        ({**PANEL, "x": 4, "dimmer": {"universe": 1, "address": 192}}, "(dimmer) partly overlap"),
    ],
)
def test_one_warning_for_a_pair(second, words):
    [warning] = warnings(rig_of(output(PANEL, second), canvas=[WALL]))

    assert words in warning


def test_a_canvas_with_no_segment_takes_no_slots_and_is_warned_of():
    rig = rig_of(output(universe=5), canvas=[WALL])

    assert rig.universes == [5]
    assert [each.startswith('No segment is on canvas "wall"') for each in warnings(rig)] == [True]
