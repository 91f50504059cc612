"""What the schemas miss: links, places, names, lasting UUIDs, notes and cost."""

import re
import sys
import tracemalloc

import pygdtf
import pytest

from pixelbridge.export.mvr import export_rig
from tests.export.mvr.reading import Scene, turned
from tests.support.patches import output, rig_of

WALL = [{"name": "wall", "width": 8, "height": 4, "universe": 20}]
both_forms = pytest.mark.parametrize("per_pixel", [False, True])


def test_a_fixture_is_a_stretch_of_a_row_in_one_universe():
    scene = Scene(output({"universe": 1, "width": 100, "height": 2}))
    assert [(each.name, each.gdtf_spec) for each in scene.fixtures] == [
        ("strip row 1", "pixelbridge@RGB_x100_17mm.gdtf"),
        ("strip row 2", "pixelbridge@RGB_x70_17mm.gdtf"),
        ("strip row 2 from pixel 71", "pixelbridge@RGB_x30_17mm.gdtf"),
    ]


def test_single_pixels_have_no_references_and_are_numbered_across_the_canvas():
    panels = [{"canvas": "wall", "x": x, "width": 1, "height": 2} for x in (1, 0)]
    scene = Scene(output(*panels), canvas=WALL, per_pixel=True)
    assert [each.cell for each in scene.channels[::3]] == [(0, 0), (1, 0), (0, 1), (1, 1)]
    for fixture in scene.fixtures:
        (body,) = scene.type_of(fixture).geometries
        assert [type(each) for each in body.geometries] == [pygdtf.GeometryBeam]


@both_forms
@pytest.mark.parametrize(("layout", "full"), [("grb", 255), ("rgbw16", 65535)])
def test_colours_rest_at_full_under_a_virtual_dimmer_at_zero(per_pixel, layout, full):
    scene = Scene(output({"universe": 1, "pixels": 2, "layout": layout}, chip="tm1814"), per_pixel=per_pixel)
    mode = scene.mode_of(scene.fixtures[0])
    assert {each.default for each in scene.channels} == {full}
    assert [each.default.value for each in mode.virtual_channels] == [0] * (1 if per_pixel else 2)
    links = {
        f"Pixel_{logical.attribute}.{logical.attribute}.{logical.channel_functions[0].name}"
        for channel in mode.dmx_channels
        for logical in channel.logical_channels
    }
    assert {str(each.initial_function) for each in mode.dmx_channels} == links
    relations = {(str(each.master), str(each.type), str(each.follower)) for each in mode.relations}
    assert relations == {("Pixel_Dimmer", "Multiply", link) for link in links}


def test_a_mono_pixel_is_a_dimmer_at_zero():
    scene = Scene(output({"universe": 1, "pixels": 2, "layout": "mono"}))
    assert [(each.attribute, each.default) for each in scene.channels] == [("Dimmer", 0)] * 2
    assert not scene.mode_of(scene.fixtures[0]).virtual_channels


@pytest.mark.parametrize("pitch_mm", [1, 16.67, 10000])
def test_pictures_stand_apart_above_the_floor_and_face_the_audience(pitch_mm, tmp_path):
    scene = Scene(output(*[{"universe": each, "width": 2, "height": 3} for each in (1, 2)]), pitch_mm=pitch_mm)
    scene.check_schemas(tmp_path)
    upper, lower = ([z for _, z in places] for places in scene.places_mm.values())
    assert min(upper) > max(lower) > min(lower) > 0
    assert {each.cell for each in scene.channels} == {(x, y) for x in range(2) for y in range(3)}
    for fixture in scene.fixtures:
        assert turned(fixture.matrix.matrix, (0, 0, -1)) == [0, -1, 0]
        assert "." not in scene.type_of(fixture).name


def test_types_that_differ_have_different_names_and_ids():
    keys = {"pixels": 3, "packing": "channels"}
    cuts = [(layout, 512 - each) for layout in ("rgb", "rgb16", "mono", "mono16") for each in range(6)]
    segments = [{"universe": 1 + 2 * n, "address": at, "layout": layout, **keys} for n, (layout, at) in enumerate(cuts)]
    scenes = [Scene(output(*segments), pitch_mm=each) for each in (17, 17.5)]
    ids = {
        scene.files[each.gdtf_spec]: (each.gdtf_spec.casefold(), scene.type_of(each).fixture_type_id)
        for scene in scenes
        for each in scene.fixtures
    }
    assert len({name for name, _ in ids.values()}) == len({uuid for _, uuid in ids.values()}) == len(ids)


@pytest.mark.parametrize("name", ["../../up", "a\"b'c <&amp;> ]]> -->", "Bühne 舞台 🎭", "CON.\\*?|", "{0} {x}"])
def test_names_stay_text_and_name_no_file(name, tmp_path):
    segment = {"name": name, "canvas": name, "pixels": 2, "dimmer": {"universe": 2}}
    canvas = [{"name": name, "width": 2, "height": 1, "universe": 1}]
    scene = Scene(output(segment, segment, name=name), canvas=canvas, node={"name": name})
    scene.check_schemas(tmp_path)
    assert scene.layers[0].name == name
    assert [each.name for each in scene.fixtures] == [f"{name}: {name}", f"{name}: {name} dimmer"]
    assert all(re.fullmatch(r"pixelbridge[\w@-]*\.(mvr|gdtf|txt)", each, re.ASCII) for each in scene.files)


def uuids(*outputs, **options):
    scene = Scene(*outputs, canvas=WALL, **options)
    return {each.uuid for each in scene.layers + scene.fixtures if each.name.startswith(("kept", "wall"))}


@both_forms
def test_an_edit_to_one_output_leaves_the_uuids_of_the_others(per_pixel):
    panel = {"canvas": "wall", "width": 4, "height": 4}
    twins = [{"name": "twin", "pixels": 5, "dimmer": {"universe": 40}}, {"name": "twin", "pixels": 2}]
    kept = output(*twins, {**panel, "x": 4}, name="kept", gpio=21)
    before = uuids(output({"universe": 1, "pixels": 3}, panel, name="edited", gpio=18), kept, per_pixel=per_pixel)
    for segments in (
        [{"universe": 1, "pixels": 3}, {**panel, "width": 2, "y": 1, "height": 3}],
        [panel, {"universe": 0, "pixels": 31, "layout": "rgb16", "dimmer": {"universe": 41}}],
        [{"universe": 7, "pixels": 1}],
    ):
        assert uuids(output(*segments, name="renamed", gpio=18), kept, per_pixel=per_pixel) == before
    moved = output({**twins[0], "universe": 5}, twins[1], panel, name="kept", gpio=21)
    assert uuids(moved, per_pixel=per_pixel) == before


def test_a_segment_pushed_over_the_end_of_a_universe_keeps_its_uuids_and_gains_one():
    before, after = (
        uuids(output(pixels=pixels, gpio=18), output({"pixels": 100}, name="kept", gpio=21)) for pixels in (10, 100)
    )
    assert before < after
    assert len(after - before) == 1


def test_uuids_are_those_that_saved_shows_hold():
    (fixture,) = Scene(output()).fixtures
    assert fixture.uuid == "253350ED-6698-59F7-B98C-273898A15031"


def test_two_bridges_share_no_uuid():
    strip = output(name="kept")
    assert not uuids(strip, node={"name": "stage"}) & uuids(strip, node={"name": "foyer"})


@pytest.mark.parametrize(
    ("segment", "keys", "note"),
    [
        ({"skip": 1}, {}, "Dark chips"),
        ({"map": [0, -1, 1, 2]}, {}, "Dark chips"),
        ({"map": [0, 1, 2, 9]}, {}, "have no fixture"),
        ({"map": [0, 0, 1, 2]}, {}, "drawn as one pixel"),
        ({"group": 2, "row_length": 3}, {}, "laid out as one line"),
        ({"gamma": 2.2}, {}, "gamma"),
        ({}, {"brightness": 0.5}, "brightness"),
        ({}, {"max_current_a": 1}, "power limit"),
        ({"layout": "rgb", "white": "add"}, {"chip": "tm1814"}, "works out the white"),
        ({"layout": "rgbw"}, {}, "no white LED"),
        ({"mode": "constant"}, {"chip": "tm1903"}, "constant mode"),
    ],
)
def test_what_the_scene_cannot_show_is_noted_where_it_applies(segment, keys, note):
    notes = Scene(output({"universe": 1, "pixels": 4, **segment}, **keys)).notes
    assert any(note in each and '"strip"' in each for each in notes.splitlines())
    assert note not in Scene(output()).notes


def test_a_patch_that_takes_only_ddp_says_so():
    assert "universe 1 over DDP alone" in Scene(output(), input={"protocols": ["ddp"]}).notes


def test_a_rig_with_no_lit_chip_is_an_empty_scene(tmp_path):
    scene = Scene(output({"universe": 1, "map": [-1]}))
    scene.check_schemas(tmp_path)
    assert scene.fixtures == []


def cost(segments, per_pixel, **tables):
    """The export's Python calls, and its peak memory."""
    rig, calls = rig_of(output(*segments), **tables), 0

    def count(*_):
        nonlocal calls
        calls += 1

    tracemalloc.start()
    sys.setprofile(count)
    try:
        export_rig(rig, per_pixel=per_pixel)
        return calls, tracemalloc.get_traced_memory()[1]
    finally:
        sys.setprofile(None)
        tracemalloc.stop()


@both_forms
def test_cost_follows_the_chips_and_not_the_canvas(per_pixel):
    def wall(panels, size):
        places = [{"canvas": "wall", "x": n % 8 * 4, "y": n // 8 * 4, "width": 4, "height": 4} for n in range(panels)]
        return cost(places, per_pixel, canvas=[{"name": "wall", "width": size, "height": size, "universe": 1}])

    few, many, sparse = wall(6, 32), wall(60, 32), wall(60, 256)
    for each in range(2):
        assert many[each] < 12 * few[each]
        assert sparse[each] < 1.5 * many[each]
