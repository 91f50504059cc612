"""Many strips in one waveform."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pixelbridge.config.problems import PatchError
from pixelbridge.encoders._parallel import transpose
from tests.support.packets import artdmx, pattern
from tests.support.patches import output, pixels_of, rig_of
from tests.support.stage import MS, Stage
from tests.support.wires import frames_on, gaps_ns

PATHS = [("pi5", "pio"), ("pi5", "dpi"), ("pi3", "dpi")]
SIDE_BY_SIDE = ["tm1814", "tm1903", "tm1804", "tm1804-slow", "tm1903-slow", "tm1803"]


@pytest.mark.parametrize("portable", [False, True])
@pytest.mark.parametrize("groups", [1, 2, 3, 4])
def test_each_kernel_puts_every_bit_in_its_pstrip(groups, portable):
    size = 48
    rows = random.Random(groups).randbytes(8 * groups * size)
    pstrips = bytearray(b"\xee" * 32 * size)
    transpose(rows, groups, pstrips, portable)

    assert list(memoryview(pstrips).cast("I")) == [
        sum((rows[strip * size + byte] >> 7 - bit & 1) << strip for strip in range(8 * groups))
        for byte in range(size)
        for bit in range(8)
    ]


def outputs_on(driver, chips_and_pixels, gpios=range(4, 28)):
    return [
        output(
            name=f"o{index}",
            chip=chip,
            pixels=pixels,
            driver=driver,
            gpio=gpio,
            universe=1 + 10 * index,
            inverting_buffer=chip == "tm1814" and driver == "dpi",
        )
        for index, ((chip, pixels), gpio) in enumerate(zip(chips_and_pixels, gpios, strict=False))
    ]


@pytest.mark.parametrize(("board", "driver"), PATHS)
def test_24_strips_of_800_keep_up_with_40_frames_a_second(board, driver):
    stage = Stage(*outputs_on(driver, [("tm1804", 800)] * 24), board=board, warm_up_ms=30)
    began_ns = stage.now_ns
    sent = []
    for frame in range(6):
        sent.append([random.Random(24 * frame + strip).randbytes(2400) for strip in range(24)])
        parts = [(strip, part) for strip in range(24) for part in range(5)]
        stage.send(*(artdmx(1 + 10 * strip + part, sent[-1][strip][510 * part :][:510]) for strip, part in parts))
        stage.wait(25)
    stage.wait(60)

    for strip in range(24):
        assert stage.looks(f"o{strip}", began_ns)[-6:] == [pixels_of(frame[strip]) for frame in sent]
    assert stage.violations == []
    assert stage.rig.ports[0].frame_ns < 25 * MS


@given(
    st.sampled_from(PATHS),
    st.lists(st.tuples(st.sampled_from(SIDE_BY_SIDE), st.integers(1, 30)), min_size=1, max_size=8),
    st.permutations(range(4, 28)),
)
def test_different_chips_and_lengths_run_side_by_side(path, strips, gpios):
    board, driver = path
    stage = Stage(*outputs_on(driver, strips, gpios), board=board, warm_up_ms=15)
    stage.send(*(artdmx(1 + 10 * index, pattern(index)) for index in range(len(strips))))
    stage.wait(20)

    for index, (chip, pixels) in enumerate(strips):
        data, slots = frames_on(stage, f"o{index}")[-1].data, pattern(index)
        if chip == "tm1814":
            assert data[8:] == bytes(byte for r, g, b, w in pixels_of(slots[: 4 * pixels], 4) for byte in (w, r, g, b))
        else:
            most = 254 if "1903" in chip else 255
            assert pixels_of(data) == [(min(r, most), g, b) for r, g, b in pixels_of(slots[: 3 * pixels])]


@pytest.mark.parametrize(("board", "driver", "gpios"), [*((*path, (4, 5)) for path in PATHS), ("pi4", "pwm", (18, 13))])
def test_a_short_tm1814_never_idles_beside_a_long_strip(board, driver, gpios):
    stage = Stage(*outputs_on(driver, [("tm1814", 4), ("tm1804", 1100)], gpios), board=board)

    assert stage.show(artdmx(1, pattern(0)), name="o0", ms=120) == pixels_of(pattern(0, 16), 4)
    assert stage.chains["o0"].longest_idle_ns <= 20 * MS
    assert stage.violations == []


def test_tm1903_gets_its_current_frame_while_its_neighbour_gets_colours():
    stage = Stage(*outputs_on("pio", [("tm1903", 2), ("tm1804", 2)]), board="pi5")

    assert frames_on(stage, "o0")[0].data == bytes.fromhex("ff5294 ff5294")
    assert frames_on(stage, "o1")[0].data == bytes(6)
    assert min(gaps_ns(frames_on(stage, "o0"))) >= 300_000


@pytest.mark.parametrize(("board", "driver"), PATHS)
def test_a_mix_with_no_common_clock_names_the_two_that_clash(board, driver):
    with pytest.raises(PatchError, match="no common clock") as caught:
        rig_of(*outputs_on(driver, [("tm1903", 5), ("tm1804", 5), ("tm1903", 5), ("tm1803-dual-fast", 5)]), board=board)

    assert '"o3" (tm1803-dual-fast)' in str(caught.value)
    assert str(caught.value).count('"o') == 2
