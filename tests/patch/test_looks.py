"""Test patterns, identify and the aids, as the chip models take them."""

import pytest

from tests.support.packets import artdmx
from tests.support.patches import output
from tests.support.stage import Stage

LIT, UNLIT = 0.1, 0.5  # moments in a blink


def shown(strip, pattern, seconds=LIT, **keys):
    return Stage(strip).override(pattern, seconds=seconds, **keys)


def test_a_pattern_keeps_to_order_brightness_and_dark_chips():
    segments = {"universe": 1, "pixels": 1, "skip": 1}, {"map": [-1, 0], "brightness": 0.2}
    assert shown(output(*segments, order="grb"), "red") == [(0, 0, 0), (255, 0, 0), (0, 0, 0), (51, 0, 0)]


def test_a_pattern_follows_the_geometry():
    plain = shown(output(pixels=6), "rainbow")
    snaked = shown(output({"universe": 1, "pixels": 6, "row_length": 3, "snake": True}), "rainbow")
    assert len(set(plain)) == 6
    assert snaked == [plain[pixel] for pixel in (0, 1, 2, 5, 4, 3)]


@pytest.mark.parametrize(
    ("keys", "white"),
    [
        ({"layout": "rgb", "white": "extract"}, (0, 0, 0, 255)),
        ({"layout": "rgb", "white": "add"}, (255, 255, 255, 255)),
        ({"layout": "rgb"}, (255, 255, 255, 0)),
        ({"layout": "mono16", "white": "extract"}, (0, 0, 0, 255)),
        ({"white_balance": {"b": 0.2}}, (255, 255, 51, 255)),
    ],
)
def test_the_white_pattern_is_the_consoles_white(keys, white):
    stage = Stage(output({"universe": 1, "pixels": 1, **keys}, chip="tm1814"))
    assert stage.override("white") == [white]
    stage.override(None)
    assert stage.show(artdmx(1, [255] * 4)) == [white]


def test_a_pattern_ignores_the_consoles_dimmer_and_loss_colour_but_not_its_current():
    segment = {"universe": 1, "pixels": 1, "dimmer": {"universe": 2}}
    stage = Stage(output(segment, chip="tm1903", on_loss="#0000ff", current_from={"universe": 3}))
    stage.show(artdmx(2, [0, 0]), artdmx(3, [0] * 4))
    assert stage.override("green") == [(0, 255, 0)]
    assert stage.chains["strip"].currents_ma == [(10, 10, 10)]


def test_a_mono_segment_shows_a_patterns_colours():
    segments = {"universe": 1, "address": 170, "pixels": 400, "layout": "mono"}, {"pixels": 1}
    assert shown(output(*segments, {"pixels": 2, "layout": "mono16"}), "blue") == [(0, 0, 255)] * 403


def test_segments_that_share_slots_in_different_orders_show_the_same_colour():
    segments = [{"universe": 1, "pixels": 1, "layout": layout} for layout in ("rgb", "grb")]
    assert shown(output(*segments), "red") == [(255, 0, 0)] * 2


def test_a_16_bit_chip_gets_both_bytes():
    assert shown(output(chip="ucs8904", pixels=1), "green", level=0.25) == [(0, 0x4000, 0, 0)]
    assert shown(output(chip="ucs8903", pixels=1), "order", position=3) == [(0, 0, 0xFFFF)]


def test_identify_blinks():
    assert [shown(output(pixels=1), "identify", at) for at in (LIT, UNLIT)] == [[(255, 255, 255)], [(0, 0, 0)]]


def test_the_order_aid_lights_a_position_on_the_wire():
    assert shown(output(chip="tm1814", pixels=2, brightness=0.4), "order", position=1) == [(0, 0, 0, 102)] * 2


def test_the_length_aid_blinks_one_pixel_after_dim_ones():
    assert shown(output(pixels=4), "length", position=3) == [(24, 24, 24)] * 2 + [(255, 255, 255), (0, 0, 0)]
    assert shown(output(pixels=4), "length", UNLIT, position=3)[2] == (0, 0, 0)


def test_the_aids_keep_to_the_steepest_gamma_and_the_lowest_balance():
    segments = {"universe": 1, "pixels": 1, "gamma": 2}, {"pixels": 1, "white_balance": {"g": 0.5}}
    strip = output(*segments, {"pixels": 1, "brightness": 0})
    assert shown(strip, "order", position=2, level=0.4) == [(0, 20, 0)] * 3  # 255 x 0.4 squared x 0.5
    assert shown(strip, "length", position=1, level=0.4)[0] == (41, 20, 41)


@pytest.mark.parametrize("aid", ["order", "length"])
def test_an_aid_lights_no_chip_above_the_least_current_of_its_output(aid):
    segments = {"universe": 1, "pixels": 1, "skip": 1, "current_ma": [10, 30, 12]}, {"pixels": 1, "current_ma": 15}
    stage = Stage(output(*segments, chip="tm1903"))
    stage.override(aid, position=3)
    lit = [latch for latch in stage.latches["strip"] if any(map(any, latch.pixels))]
    assert {currents for latch in lit for currents in latch.currents_ma} == {(10, 10, 10)}

    assert stage.override(None) == [(0, 0, 0)] * 3
    assert stage.chains["strip"].currents_ma == [(10, 15, 12), (10, 30, 12), (15, 15, 15)]
