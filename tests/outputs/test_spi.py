"""The SPI driver under a real `pixelbridge run`, down to spidev's ioctls."""

from bisect import bisect_right

import pytest

from tests.outputs.standins.bench import TM1903_AT_20_MA, Bench, artnet_frame, colours, tm1814_frame
from tests.support.datasheets import SHEETS
from tests.support.patches import output, rig_of
from tests.support.process import wait_until

MOSI, SCLK = 10, 11


def on_spi(**keys):
    return output(driver="spi", gpio=MOSI, **keys)


@pytest.mark.parametrize(("board", "chip"), [("pi3", "tm1804"), ("pi4", "tm1803"), ("pi5", "tm1803-dual-fast")])
def test_pixels_arrive_at_the_clock_that_the_kernel_rounds_to(tmp_path, board, chip):
    bench = Bench(tmp_path, board)
    with bench.running(on_spi(chip=chip, pixels=400)) as bridge:
        bench.show_rgb(bridge, MOSI, chip, colours(400))
    assert bench.frames(MOSI, chip)[0] == bytes(1200)
    assert bench.sent(MOSI)[0].edges[0] >= 24_000, "MOSI may have rested high, so a reset must come first"


def test_one_tm1903_gets_its_current_first_and_no_gaps_between_bytes(tmp_path):
    bench = Bench(tmp_path, bufsiz=4096)
    with bench.running(on_spi(chip="tm1903", pixels=1)) as bridge:
        bridge.send(*artnet_frame(bytes([255, 255, 9])))
        bench.wait_for(MOSI, "tm1903", bytes([254, 255, 9]))
    assert bench.frames(MOSI, "tm1903")[:2] == [TM1903_AT_20_MA, bytes(3)]


def test_tm1814_behind_an_inverting_buffer(tmp_path):
    bench, slots = Bench(tmp_path, "pi5"), colours(20, width=4)
    with bench.running(on_spi(chip="tm1814", pixels=20, inverting_buffer=True, current_ma=12.5)) as bridge:
        bridge.send(*artnet_frame(slots, width=4))
        bench.wait_for(MOSI, "tm1814", tm1814_frame(slots, 12.5), inverting_buffer=True)
    assert set(bench.frames(MOSI, "tm1814", True)) == {tm1814_frame(bytes(80), 12.5), tm1814_frame(slots, 12.5)}


def test_apa102_reads_its_frame_on_rising_clock_edges(tmp_path):
    bench = Bench(tmp_path)
    pixels = bytes([0xFF, 3, 2, 1, 0xFF, 60, 50, 40])

    def clocked_in():
        if not (data := bench.buffers(MOSI)):
            return b""
        rises = bench.buffers(SCLK)[len(data) - 1].edges[::2]
        bits = "".join(str(bisect_right(data[-1].edges, rise) % 2) for rise in rises)
        return int(bits, 2).to_bytes(len(bits) // 8)

    with bench.running(on_spi(chip="apa102", pixels=2)) as bridge:
        bridge.send(*artnet_frame(bytes([1, 2, 3, 40, 50, 60])))
        wait_until(lambda: clocked_in().startswith(bytes(4) + pixels + bytes(5)), "the colours")
    clock = bench.buffers(SCLK)[-1]
    assert clock.level == 0
    assert clock.edges[2] - clock.edges[0] == 252  # 500 MHz over 126: the fastest even divider within 4 MHz


@pytest.mark.parametrize(("state", "mend"), [("missing", "dtparam=spi=on"), ("denied", "usermod -aG spi")])
def test_a_node_that_will_not_open_says_what_to_change(tmp_path, state, mend):
    bench = Bench(tmp_path)
    bench.switch(f"spi.{state}")
    assert mend in bench.refusal(on_spi())


def test_bufsiz_is_judged_as_the_kernel_aligns_it(tmp_path):
    strip = on_spi(chip="ws2801", pixels=1400)  # 4200 bytes, which spidev counts as 4224
    message = Bench(tmp_path, bufsiz=4223).refusal(strip)
    assert "bufsiz is 4223" in message
    assert "spidev.bufsiz=65536" in message
    bench = Bench(tmp_path, bufsiz=4224)
    with bench.running(strip):
        wait_until(lambda: bench.sent(SCLK), "a frame")
    assert len(bench.sent(SCLK)[0].edges) == 16 * 4200


def test_a_reload_that_bufsiz_cannot_hold_is_refused_and_the_strip_plays_on(tmp_path):
    bench = Bench(tmp_path, bufsiz=4096)
    with bench.running(on_spi()) as bridge:
        bench.write_patch(on_spi(pixels=1400))
        assert not bridge.reload()
        bridge.wait_for_log("spidev.bufsiz=65536")
        bench.show_rgb(bridge, MOSI, "tm1804", colours(3))
    assert not (tmp_path / "patch.toml.last-good").exists()


@pytest.mark.parametrize("chip", ["tm1804", "tm1903"])
def test_a_pi_5_that_pauses_between_bytes_breaks_no_pulse_and_is_no_wrong_clock(tmp_path, chip):
    bench = Bench(tmp_path, "pi5")
    bench.switch("spi.pausing")

    def pulses_ns():
        edges = bench.sent(MOSI)[-1].edges if bench.sent(MOSI) else []
        return {end - start for start, end in zip(edges[::2], edges[1::2], strict=True)}

    with bench.running(on_spi(chip=chip, pixels=100)) as bridge:
        bridge.send(*artnet_frame(colours(100)))
        widths = wait_until(lambda: len(bench.sent(MOSI)) > 3 and len(found := pulses_ns()) > 1 and found)
    zero, one = sorted(widths)
    assert SHEETS[chip].zero[0] < zero < SHEETS[chip].zero[1]
    assert SHEETS[chip].one[0] < one < SHEETS[chip].one[1]
    assert "clock is wrong" not in bridge.log


@pytest.mark.parametrize(("chip", "pixels"), [("ucs8903", 3), ("tm1804", 7000)])
def test_where_no_symbols_survive_a_pause_a_pi_5_is_told_to_use_pio(chip, pixels):
    (note,) = rig_of(on_spi(chip=chip, pixels=pixels), board="pi5").ports[0].notes
    assert 'Use driver = "pio"' in note


@pytest.mark.parametrize(
    ("board", "chip", "is_slowed"),
    [("pi5", "tm1804", True), ("pi5", "tm1814", True), ("pi5", "tm1903", False), ("pi4", "tm1804", False)],
)
def test_a_strip_that_is_slowed_to_survive_a_pause_is_told_so(board, chip, is_slowed):
    def is_told(pixels):
        notes = rig_of(on_spi(chip=chip, pixels=pixels, inverting_buffer=chip == "tm1814"), board=board).ports[0].notes
        return any("longer than" in note and 'driver = "pio"' in note for note in notes)

    assert (is_told(800), is_told(256)) == (is_slowed, False)  # a short strip still outruns a console


@pytest.mark.parametrize("board", ["pi3", "pi4", "pi5"])
@pytest.mark.parametrize("chip", ["tm1803", "tm1903", "tm1809-slow"])
def test_a_strip_that_outgrows_the_default_bufsiz_keeps_its_pulses(board, chip):
    ports = [rig_of(on_spi(chip=chip, pixels=pixels), board=board).ports[0] for pixels in range(1, 500, 45)]
    assert len({port.strips[0].pulses for port in ports}) == 1


def test_until_bufsiz_is_raised_a_strip_that_fitted_it_plays_on_with_a_warning(tmp_path):
    bench = Bench(tmp_path, bufsiz=4096)
    with bench.running(on_spi(chip="tm1803", pixels=300)) as bridge:
        bench.show_rgb(bridge, MOSI, "tm1803", colours(300))
    assert "second-best pulses" in bridge.log
    assert "spidev.bufsiz=65536" in bridge.log


def test_a_failing_device_is_retried_while_another_output_goes_on(tmp_path):
    bench = Bench(tmp_path)
    with bench.running(on_spi(chip="tm1903"), output(name="other", gpio=18, universe=9)) as bridge:
        bench.show_rgb(bridge, MOSI, "tm1903", colours(3))
        bench.switch("spi.failing")
        bridge.wait_for_log("The spi device failed")
        before = len(bench.sent(MOSI))
        bridge.send(*artnet_frame(colours(3, seed=1)))
        bench.show_rgb(bridge, 18, "tm1804", colours(3, seed=2), universe=9)
        bench.switch("spi.failing", False)
        bench.wait_for(MOSI, "tm1903", colours(3, seed=1))
        bridge.wait_for_log("The spi device works again")
    assert bench.frames(MOSI, "tm1903")[before] == TM1903_AT_20_MA * 3


@pytest.mark.parametrize("board", ["pi4", "pi5"])
def test_a_frame_that_does_not_end_holds_back_no_other_driver_and_queues_nothing(tmp_path, board):
    bench = Bench(tmp_path, board)
    with bench.running(on_spi(pixels=600), output(name="short", gpio=18, universe=9)) as bridge:
        bench.show_rgb(bridge, MOSI, "tm1804", colours(600))
        bench.switch("spi.blocked")
        wait_until((tmp_path / "spi.waiting").exists, "the transfer to stick")
        for seed in (1, 2, 3):
            bridge.send(*artnet_frame(colours(600, seed)))
            bench.show_rgb(bridge, 18, "tm1804", colours(3, seed), universe=9)
        bench.switch("spi.blocked", False)
        bench.wait_for(MOSI, "tm1804", colours(600, 3))
    assert not {colours(600, 1), colours(600, 2)} & set(bench.frames(MOSI, "tm1804"))
