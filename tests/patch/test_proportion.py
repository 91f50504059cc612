"""Work and memory follow the chips in a patch, not the size of the picture that they point into."""

import sys
import tracemalloc

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pixelbridge.config.problems import PatchError
from pixelbridge.export.qlcplus import export_files
from pixelbridge.patch._tables import curve
from pixelbridge.patch.coverage import Coverage
from pixelbridge.patch.painting import paint
from pixelbridge.patch.patterns import PATTERNS
from pixelbridge.rig.report import describe
from tests.export.reading import Exported
from tests.support.packets import sacn
from tests.support.patches import output, rig_of
from tests.support.stage import Stage

FAR = 262143  # 170 pixels fill a universe, so this is the fourth pixel of the 1,543rd
VARIANTS = {
    "alike": lambda number: {"universe": 1},
    "universes": lambda number: {"universe": 1 + number},
    "channels": lambda number: {"universe": 1 + number, "channel": 1 + 510 * number},
    "addresses": lambda number: {"universe": 1, "address": 1 + number},
    "packings": lambda number: {
        "universe": 1 + number // 3,
        "packing": ("pixels", "channels", "rows")[number % 3],
        "row_length": 16,
    },
}


def calls_to_use(segments, **tables):
    """How many Python calls it takes to load, report, paint and export a patch."""
    calls = 0

    def count(*_):
        nonlocal calls
        calls += 1

    sys.setprofile(count)
    try:
        rig = Stage(output(*segments), warm_up_ms=0, input={"protocols": ["sacn", "ddp"]}, **tables).rig
        describe(rig)
        paint({}, rig.outputs["strip"], PATTERNS["rainbow"], 0)
        export_files(rig)
    finally:
        sys.setprofile(None)
    return calls


@pytest.mark.parametrize("variant", VARIANTS.values(), ids=VARIANTS)
def test_a_further_segment_costs_the_same_however_far_its_map_points(variant):
    def cost_of_30_more(pixel):
        few, many = (calls_to_use([{**variant(each), "map": [pixel]} for each in range(count)]) for count in (30, 60))
        return many - few

    assert cost_of_30_more(FAR // 4) < 1.5 * cost_of_30_more(1000)


def test_a_further_panel_costs_the_same_however_large_its_canvas():
    def cost_of_30_more(size):
        canvas = [{"name": "wall", "width": size, "height": size, "universe": 1}]
        panels = [
            {"canvas": "wall", "x": 2 * each % 30, "y": each // 15 * 2, "width": 2, "height": 2} for each in range(60)
        ]
        return calls_to_use(panels, canvas=canvas) - calls_to_use(panels[:30], canvas=canvas)

    assert cost_of_30_more(256) < 1.5 * cost_of_30_more(32)


def test_segments_share_a_curve_however_many_gammas_there_are():
    segments = [{"universe": 1, "pixels": 1, "layout": "rgb16", "gamma": 1 + each % 65 / 100} for each in range(260)]
    tracemalloc.start()
    try:
        stage = Stage(output(*segments), warm_up_ms=0)
        held = tracemalloc.get_traced_memory()[0]
    finally:
        tracemalloc.stop()

    assert stage.rig.outputs["strip"].pixels == 260
    assert held < 2 * 65 * 131072


def test_a_curve_goes_with_the_last_table_that_holds_it():
    held = curve(4.99, 256)
    held[1] = 12345
    assert curve(4.99, 256)[1] == 12345
    del held
    assert curve(4.99, 256)[1] == 0


def test_a_far_pixel_is_lit_painted_and_exported_alone():
    strip = output({"universe": 1, "map": [FAR, -1, 171], "row_length": 512})
    stage, painted = Stage(strip), {}
    paint(painted, stage.rig.outputs["strip"], PATTERNS["red"], 0)

    assert stage.show(sacn(1543, range(12)), sacn(2, range(6))) == [(9, 10, 11), (0, 0, 0), (3, 4, 5)]
    assert {universe: slots.index(255) for universe, slots in painted.items()} == {2: 3, 1543: 9}
    grid = Exported(strip).grids["strip"]
    heads = {(x, y): head for y, row in enumerate(grid) for x, head in enumerate(row) if head}
    assert heads == {(171, 0): (1, 4), (511, 511): (1542, 10)}


def test_filling_the_same_universes_in_scores_of_ways_is_refused():
    segments = [{"universe": 1, "map": [FAR], "layout": "mono", "universe_size": 130 + each} for each in range(50)]

    with pytest.raises(PatchError, match="The limit is 65536 runs of slots"):
        rig_of(output(*segments))


@given(st.lists(st.builds(range, st.integers(0, 30), st.integers(0, 30))))
def test_coverage_gives_what_a_set_would(additions):
    coverage, covered = Coverage(), set()
    for numbers in additions:
        assert [each for new in coverage.add(numbers) for each in new] == sorted(set(numbers) - covered)
        covered.update(numbers)
