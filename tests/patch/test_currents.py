"""TM1903's current commands and TM1814's header, against the bytes in their datasheets."""

from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.patch import strategies
from tests.support.packets import artdmx
from tests.support.patches import output
from tests.support.stage import MS, Stage
from tests.support.wires import frames_on, gaps_ns

FROM_SLOT_1 = {"universe": 9, "address": 1}


def is_command(frame):
    return frame.data[0] == 0xFF


def test_tm1903_gets_currents_first_and_then_black():
    stage = Stage(output({"universe": 1, "pixels": 1, "skip": 1}, chip="tm1903"))

    assert [frame.data.hex() for frame in frames_on(stage)] == ["ff5294ff5294", "000000000000"]


def test_tm1903_currents_round_down_follow_order_and_differ_by_segment():
    segments = {"universe": 1, "pixels": 1}, {"pixels": 1, "current_ma": 41, "mode": "constant"}
    stage = Stage(output(*segments, chip="tm1903", order="grb", current_ma={"r": 10.9, "g": 41, "b": 11}))

    assert frames_on(stage)[0].data.hex() == "fff802" + "ffffff"
    assert stage.chains["strip"].currents_ma == [(10, 41, 11), (41, 41, 41)]
    assert stage.chains["strip"].constant == [False, True]


def test_constant_mode_spares_dark_chips():
    stage = Stage(output({"universe": 1, "map": [0, -1, 1], "skip": 1, "mode": "constant"}, chip="tm1903"))

    assert stage.chains["strip"].constant == [False, True, False, True]


def test_a_blackout_turns_constant_mode_off_for_as_long_as_it_lasts():
    stage = Stage(output({"universe": 1, "pixels": 1, "mode": "constant"}, chip="tm1903"))
    stage.override("blackout")
    assert stage.chains["strip"].constant == [False]

    stage.override(None)
    assert stage.chains["strip"].constant == [True]


@pytest.mark.parametrize(("pixels", "console_ms"), [(10, None), (10, 25), (800, 25), (1000, 5), (2000, 25)])
@pytest.mark.parametrize(("board", "driver"), [("pi4", "pwm"), ("pi5", "pio"), ("pi4", "dpi")])
def test_tm1903_gets_currents_at_least_once_a_second(board, driver, pixels, console_ms):
    stage = Stage(output(chip="tm1903", pixels=pixels, driver=driver), board=board)
    starts_ns = []
    currents = stage.path.built.ports[driver].states[18].currents
    while stage.now_ns < 2500 * MS:
        if console_ms:
            stage.send(*(artdmx(universe, [len(stage.sent) % 250] * 3) for universe in stage.rig.universes))
        stage.wait(console_ms or 100)
        stage.sent.clear()
        starts_ns.append(currents.sent_ns)

    assert max(after - before for before, after in pairwise([*starts_ns, stage.now_ns])) <= 1000 * MS
    assert stage.chains["strip"].current_frames >= len(set(starts_ns)) - 1 >= 2


def test_tm1903_currents_use_the_gap_and_delay_no_frame():
    stage = Stage(output(chip="tm1903", pixels=170))
    sent_ns = []
    for level in range(1, 81):
        sent_ns.append(stage.now_ns)
        stage.show(artdmx(1, [level] * 510))

    colours = [frame for frame in frames_on(stage) if frame.data[0] not in (0, 0xFF)]
    assert [frame.start_ns for frame in colours] == sent_ns
    assert sum(map(is_command, frames_on(stage))) >= 4


@given(strategies.outputs("tm1903", shaded=True), st.booleans(), st.sampled_from([None, 0.5, 100]))
def test_no_mix_of_options_makes_a_tm1903_colour_start_with_ff(strip, dither, limit):
    stage = Stage({**strip, "dither": dither, **({"max_current_a": limit} if limit else {})}, warm_up_ms=15)
    stage.show(*(artdmx(universe, [255] * 512) for universe in stage.rig.universes))

    pixels = stage.rig.outputs["strip"].pixels
    commands = [bytes.fromhex(word) * pixels for word in (["ff0000", "ff5294"] if limit else ["ff5294"])]
    assert [frame.data for frame in frames_on(stage) if 0xFF in frame.data[::3]] == commands


def test_tm1903_clamps_an_override_and_a_loss_colour_too():
    stage = Stage(output(chip="tm1903", pixels=1, order="grb", on_loss="#ffffff"))
    assert frames_on(stage)[-1].data.hex() == "feffff"

    stage.override("green")
    assert frames_on(stage)[-1].data.hex() == "fe0000"


def test_tm1903_fixed_gets_no_command_and_no_clamp():
    stage = Stage(output(chip="tm1903-fixed", pixels=1))

    assert stage.show(artdmx(1, [255, 1, 2])) == [(255, 1, 2)]
    assert stage.looks() == [[(0, 0, 0)], [(255, 1, 2)]]


@given(strategies.outputs("tm1814", shaded=True), st.booleans(), st.integers(0, 255))
def test_no_mix_of_options_alters_a_tm1814_header(strip, dither, level):
    current_ma = {"r": 6.5, "g": 38, "b": 20.4, "w": 12.5}
    stage = Stage({**strip, "dither": dither, "current_ma": current_ma, "max_current_a": 1}, warm_up_ms=10)
    stage.show(*(artdmx(universe, [level] * 512) for universe in stage.rig.universes))

    c1 = bytes({"r": 0, "g": 63, "b": 27, "w": 12}[colour] for colour in strip["order"])
    assert {frame.data[:8] for frame in frames_on(stage)} == {c1 + bytes(byte ^ 0xFF for byte in c1)}


@pytest.mark.parametrize("driver", ["pwm", "pcm", "spi"])
def test_tm1814_never_idles_for_20_ms_with_or_without_a_console(driver):
    stage = Stage(output(chip="tm1814", driver=driver, inverting_buffer=driver != "pwm"), warm_up_ms=700)
    stage.show(artdmx(1, [9] * 12), ms=11_000)

    frames = frames_on(stage)
    assert max(frames[0].start_ns, *gaps_ns(frames), stage.now_ns - frames[-1].end_ns) <= 20 * MS
    assert not stage.chains["strip"].own_show


@pytest.mark.parametrize(
    ("chip", "slots", "full_ma", "trimmed_ma"),
    [
        ("tm1903", [0, 255, 128], (30, 30, 30), (10, 30, 20)),
        ("tm1814", [0, 255, 128, 254], (30,) * 4, (6.5, 30, 18, 29.5)),
    ],
)
def test_current_from_moves_each_colour_between_its_least_and_current_ma(chip, slots, full_ma, trimmed_ma):
    stage = Stage(output(chip=chip, pixels=1, current_ma=30, current_from=FROM_SLOT_1))
    stage.show(artdmx(1, [200] * 4))
    assert stage.chains["strip"].currents_ma == [full_ma]

    assert stage.show(artdmx(9, slots)) == [(200,) * len(slots)]
    assert stage.chains["strip"].currents_ma == [trimmed_ma]


def test_a_tm1903_current_falls_before_the_colours_change():
    stage = Stage(output(chip="tm1903", pixels=1, current_ma=41, current_from=FROM_SLOT_1))
    stage.show(artdmx(1, [250] * 3), artdmx(9, [0] * 3))

    assert {latch.currents_ma[0] for latch in stage.latches["strip"] if any(latch.pixels[0])} == {(10, 10, 10)}


def test_a_current_fade_leaves_room_for_colours():
    stage = Stage(output(chip="tm1903", pixels=170, current_ma=41, current_from=FROM_SLOT_1))
    for step in range(200):  # faster than the strip, with a new current every time
        stage.send(artdmx(1, [step] * 510), artdmx(9, [255 - step] * 3))
        stage.wait(2)

    kinds = "".join("ci"[is_command(frame)] for frame in frames_on(stage))
    assert "ii" not in kinds
    assert kinds.count("i") > 30
