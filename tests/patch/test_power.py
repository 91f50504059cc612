"""Power limits, judged by what the chip models would draw after every latch."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pixelbridge.rig.report import describe
from tests.patch import strategies
from tests.support.draws import ROUNDING, draw_a
from tests.support.packets import artdmx
from tests.support.patches import output, rig_of
from tests.support.stage import Stage
from tests.support.wires import frames_on


def totals_a(stage):
    """The whole rig's draw after each instant at which a strip latches."""
    events = sorted((latch.time_ns, name, draw_a(latch)) for name in stage.chains for latch in stage.latches[name])
    drawing, totals = {}, {}
    for time_ns, name, amps in events:
        drawing[name] = amps
        totals[time_ns] = sum(drawing.values())
    return list(totals.values())


def flash_about(stage, seed, frames=25):
    chance = random.Random(seed)
    for _ in range(frames):
        for universe in stage.rig.universes:
            stage.send(artdmx(universe, chance.choice([bytes(512), b"\xff" * 512, chance.randbytes(512)])))
        stage.wait(chance.choice([1, 5, 25]))


def test_the_very_first_full_frame_is_held_just_under_the_limit():
    stage = Stage(output(pixels=100, max_current_a=3))

    assert stage.show(artdmx(1, [255] * 300)) == [(127, 127, 127)] * 100
    assert max(totals_a(stage)) <= 3


def test_a_frame_under_the_limit_is_untouched():
    stage = Stage(output(pixels=100, max_current_a=2))

    assert stage.show(artdmx(1, [255, 0, 0] * 100)) == [(255, 0, 0)] * 100


def test_dimming_by_current_frees_the_levels():
    strip = output(chip="tm1814", pixels=100, current_ma=38, max_current_a=2.6, current_from={"universe": 9})
    stage = Stage(strip)

    assert stage.show(artdmx(1, [255] * 400))[0] == (43,) * 4
    assert stage.show(artdmx(9, [0] * 4))[0] == (255,) * 4


@settings(max_examples=60)
@given(
    st.sampled_from(["tm1903", "tm1814", "tm1804"]).flatmap(lambda chip: strategies.outputs(chip, shaded=True)),
    st.booleans(),
    st.sampled_from([0.01, 0.2, 1]),
    st.integers(0, 999),
)
def test_no_mix_of_options_passes_a_limit(strip, dither, limit_a, seed):
    currents = {} if strip["chip"] == "tm1804" else {"current_ma": 35, "current_from": {"universe": 70}}
    stage = Stage({**strip, **currents, "dither": dither, "max_current_a": limit_a, "on_loss": "#ffffff"})
    flash_about(stage, seed, frames=10)

    assert max(totals_a(stage)) <= limit_a + ROUNDING


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("board", "gpios"), [("pi4", (18, 13, 21, 10)), ("pi5", (2, 3, 4, 5)), ("pi4", (4, 5, 6, 7))])
def test_a_shared_supply_is_never_over_at_any_instant(board, gpios, seed):
    keys = {"supply": "psu", "current_from": {"universe": 50}, "current_ma": 30}
    stage = Stage(
        output(name="a", chip="tm1903", gpio=gpios[0], pixels=20, universe=1, **keys),
        output(name="b", gpio=gpios[1], pixels=170, universe=2, supply="psu"),
        output(name="c", chip="tm1903", gpio=gpios[2], pixels=300, universe=3, **keys),
        output(name="d", gpio=gpios[3], pixels=60, universe=5, supply="psu", max_current_a=1),
        board=board,
        supply=[{"name": "psu", "max_current_a": 4}],
    )
    flash_about(stage, seed)

    assert 3 < max(totals_a(stage)) <= 4 + ROUNDING


def test_outputs_on_different_drivers_settle_on_fair_shares_with_no_more_packets():
    outputs = output(name="a", pixels=100, supply="psu"), output(name="b", gpio=10, universe=2, pixels=50, supply="psu")
    stage = Stage(*outputs, supply=[{"name": "psu", "max_current_a": 3}])
    assert stage.show(artdmx(1, [255] * 300), name="a")[0] == (127,) * 3

    stage.show(artdmx(2, [255] * 150), name="b", ms=100)
    assert stage.pixels("a")[0] == stage.pixels("b")[0] == (84,) * 3
    assert stage.show(artdmx(1, [0] * 300), name="b", ms=100)[0] == (255,) * 3


def test_constant_and_idle_chips_take_their_share_first():
    segments = {"universe": 1, "pixels": 10, "mode": "constant"}, {"pixels": 10}
    stage = Stage(output(*segments, chip="tm1903", idle_ma=5, max_current_a=1))
    stage.show(artdmx(1, [200] * 60))

    assert 0.89 < max(totals_a(stage)) <= 0.9


@pytest.mark.parametrize(
    ("keys", "slots", "draw_ma", "worst_ma"),
    [
        ({"chip": "tm1814", "current_ma": {"r": 20, "g": 10, "b": 7, "w": 12.7}}, [255, 0, 0, 51], 45, 99),
        ({"chip": "tm1804", "current_ma": 50}, [255, 51, 0], 120, 300),
        ({"chip": "ws2815", "current_ma": 15}, [255, 255, 51], 30, 30),
        ({"chip": "ucs8903"}, [255, 51, 0], 48, 120),
    ],
)
def test_the_estimate_needs_no_limit(keys, slots, draw_ma, worst_ma):
    stage = Stage(output(pixels=2, **keys))
    stage.show(artdmx(1, slots * 2))

    assert stage.path.built.ports["pwm"].look(18)[1:] == (1000 * draw_ma, False)
    assert describe(rig_of(output(pixels=2, **keys)))["outputs"][0]["worst_case_current_a"] == worst_ma / 1000


@pytest.mark.parametrize(("board", "gpios"), [("pi4", (18, 13)), ("pi5", (2, 3)), ("pi4", (4, 5))])
def test_a_chase_between_like_strips_on_one_supply_is_not_dimmed(board, gpios):
    def strip(name, gpio, universe):
        return output({"universe": universe, "pixels": 750, "group": 750}, name=name, gpio=gpio, supply="psu")

    supply = [{"name": "psu", "max_current_a": 50}]
    stage = Stage(strip("a", gpios[0], 1), strip("b", gpios[1], 2), board=board, supply=supply)
    for frame in range(12):
        stage.show(artdmx(1, [255 * (frame % 2)] * 3), artdmx(2, [255 - 255 * (frame % 2)] * 3), name="a")

    assert {look[0][0] for name in "ab" for look in stage.looks(name)} == {0, 255}
    assert max(totals_a(stage)) <= 50


def test_a_start_does_not_raise_the_current_under_an_earlier_runs_colours():
    stage = Stage(output(chip="tm1903", pixels=1, current_ma=41, max_current_a=0.03, current_from={"universe": 9}))

    assert [frame.data.hex() for frame in frames_on(stage)][:3] == ["ff0000", "000000", "fffffe"]
