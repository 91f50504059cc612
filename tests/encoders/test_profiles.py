"""Every profile, on every board and driver, from a packet to the pulses on the wire."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pixelbridge.config.problems import PatchError
from pixelbridge.encoders.chips import CHIPS
from pixelbridge.outputs.boards import BOARDS
from tests.support.datasheets import SHEETS
from tests.support.packets import artdmx, pattern
from tests.support.patches import output, pixels_of, rig_of
from tests.support.stage import Stage
from tests.support.wires import frames_on, gaps_ns

PATHS = [(board.name, driver) for board in BOARDS.values() for driver in board.drivers]
ONE_WIRE = [name for name, chip in CHIPS.items() if chip.timing]
CLOCKED = [name for name, chip in CHIPS.items() if not chip.timing]


def stage_for(chip, board, driver, pixels, **keys):
    buffered = CHIPS[chip].inverted and driver not in ("pwm", "pio")
    strip = output(chip=chip, driver=driver, pixels=pixels, inverting_buffer=buffered, **keys)
    return Stage(strip, board=board, warm_up_ms=20)


def as_shown(chip, slots):
    profile = CHIPS[chip]
    pixels = pixels_of(slots, len(profile.order))
    if chip in ("tm1903", "tm1903-slow", "tm1829"):
        return [(min(red, 254), green, blue) for red, green, blue in pixels]
    return [tuple(257 * level for level in pixel) for pixel in pixels] if profile.colour_bytes == 2 else pixels


@pytest.mark.parametrize(("board", "driver"), PATHS)
@pytest.mark.parametrize("chip", SHEETS)
def test_main_chip_keeps_20_ns_inside_its_datasheet(chip, board, driver):
    stage = stage_for(chip, board, driver, 2)
    stage.show(artdmx(1, [0x12, 0xFF, 0x00, 0xA5, 0x5A, 0x81, 0x7E, 0xC3]))

    frames = frames_on(stage)  # which asserts every pulse, rest and period
    if chip == "tm1814":  # 20 mA is code 27; then white comes first
        assert frames[-1].data == bytes.fromhex("1b1b1b1b e4e4e4e4 a512ff00 c35a817e")
    else:
        assert frames[-1].data == bytes.fromhex("12ff00 a55a81")
    assert min(gaps_ns(frames)) >= 300_000


@pytest.mark.parametrize(("board", "driver"), PATHS)
@pytest.mark.parametrize("chip", ONE_WIRE)
def test_every_profile_shows_what_was_sent(chip, board, driver):
    stage = stage_for(chip, board, driver, 7)
    slots = pattern(3, 7 * len(CHIPS[chip].order))

    assert stage.show(artdmx(1, slots)) == as_shown(chip, slots)
    assert stage.violations == []
    assert stage.chains["strip"].least_margin_ns >= 20


@given(st.sampled_from(ONE_WIRE), st.sampled_from(PATHS), st.integers(1, 40), st.data())
def test_any_pixels_come_back_the_same(chip, path, pixels, data):
    size = pixels * len(CHIPS[chip].order)
    stage = stage_for(chip, *path, pixels)
    for _ in range(2):
        slots = data.draw(st.binary(min_size=size, max_size=size))
        assert stage.show(artdmx(1, slots)) == as_shown(chip, slots)
    assert stage.violations == []


@pytest.mark.parametrize("board", BOARDS)
@pytest.mark.parametrize("chip", CLOCKED)
def test_clocked_chip_shows_what_was_sent(chip, board):
    stage = Stage(output(chip=chip, pixels=35), board=board)

    assert stage.show(artdmx(1, pattern(1))) == pixels_of(pattern(1, 105))
    assert stage.violations == []


def test_apa102_frame_has_start_level_and_end():
    stage = Stage(output(chip="apa102", pixels=2))
    stage.show(artdmx(1, [1, 2, 3, 4, 5, 6]))

    assert stage.sent[-1][2].startswith(bytes.fromhex("00000000 ff030201 ff060504 0000000000"))


def test_inverting_buffer_on_a_plain_chip_inverts_the_pin():
    stage = Stage(output(inverting_buffer=True))

    assert stage.rig.ports[0].device.pins[0] == (18, True)
    assert stage.show(artdmx(1, pattern(0))) == pixels_of(pattern(0, 9))


def test_own_timing_drives_a_chip_with_no_profile():
    timing = {"zero_ns": [200, 350], "one_ns": [900, 1100], "period_ns": 1600, "reset_us": 700}
    stage = Stage(output(chip="custom", order="grbw", timing=timing, pixels=2))
    pulses = stage.rig.ports[0].strips[0].pulses

    assert stage.show(artdmx(1, pattern(0))) == pixels_of(pattern(0, 8), 4)
    assert 220 <= pulses.zero_ns <= 330
    assert 920 <= pulses.one_ns <= 1080
    assert stage.violations == []


@pytest.mark.parametrize("board", ["pi3", "pi4"])
@pytest.mark.parametrize("first", SHEETS)
@pytest.mark.parametrize("second", SHEETS)
def test_two_pwm_chips_both_keep_their_sheets_or_are_refused(board, first, second):
    outputs = output(name="a", chip=first, gpio=18), output(name="b", chip=second, gpio=13, pixels=5)
    try:
        rig_of(*outputs, board=board)
    except PatchError as error:
        assert first != second
        assert f'"a" ({first}) and "b" ({second})' in str(error)
        return
    stage = Stage(*outputs, board=board, warm_up_ms=5)
    stage.show(artdmx(1, pattern(0)), name="a", ms=5)
    assert frames_on(stage, "a")[-1].data.endswith(bytes([49, 56, 63] if first != "tm1814" else [63, 70, 77]))
    assert len(frames_on(stage, "b")[-1].data) == (28 if second == "tm1814" else 15)


@pytest.mark.parametrize(("chip", "pixels"), [("tm1804", 1024), ("tm1903", 1024), ("tm1804-slow", 512)])
@pytest.mark.parametrize(("board", "driver"), PATHS)
def test_the_sheets_promise_of_30_frames_a_second_holds(chip, pixels, board, driver):
    rig = rig_of(output(chip=chip, pixels=pixels, driver=driver), board=board)

    # A TM1804's only symbols that survive a Pi 5's pauses between bytes make a bit 22% to 25% longer.
    assert rig.ports[0].frame_ns <= 1e9 / (25 if (chip, board, driver) == ("tm1804", "pi5", "spi") else 30)
