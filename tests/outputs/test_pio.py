"""The PIO driver under a real `pixelbridge run`, with the program that it loads executed cycle by cycle."""

from itertools import count, pairwise

import pytest

from tests.outputs.standins.bench import TM1903_AT_20_MA, Bench, artnet_frame, colours, tm1814_frame
from tests.support.datasheets import SHEETS
from tests.support.patches import output
from tests.support.process import wait_until


@pytest.fixture
def bench(tmp_path):
    return Bench(tmp_path, "pi5")


def test_24_outputs_of_800_pixels(bench):
    pins = range(4, 28)
    with bench.running(*(output(name=f"s{gpio}", gpio=gpio, pixels=800, universe=5 * gpio) for gpio in pins)) as bridge:
        for gpio in pins:
            bridge.send(*artnet_frame(colours(800, seed=gpio), universe=5 * gpio))
        bench.wait_for(pins[-1], "tm1804", colours(800, seed=pins[-1]))
    assert [gpio for gpio in pins if not bench.shows(gpio, "tm1804", colours(800, seed=gpio))] == []
    edges = bench.sent(4)[-1].edges
    assert edges[-1] - edges[0] + SHEETS["tm1804"].reset_ns < 1e9 / 40


def test_four_kinds_of_chip_and_four_lengths_side_by_side(bench):
    rgbw = colours(40, width=4)
    rgb = {3: ("tm1903", 70), 4: ("tm1804", 11), 6: ("tm1804-slow", 50)}
    others = [output(name=chip, chip=chip, gpio=gpio, pixels=n, universe=gpio) for gpio, (chip, n) in rgb.items()]
    with bench.running(output(chip="tm1814", gpio=2, pixels=40), *others) as bridge:
        bridge.send(*artnet_frame(rgbw, width=4))
        bench.wait_for(2, "tm1814", tm1814_frame(rgbw))
        for gpio, (chip, pixels) in rgb.items():
            bench.show_rgb(bridge, gpio, chip, colours(pixels, seed=gpio), universe=gpio)
    assert set(bench.frames(2, "tm1814")) == {tm1814_frame(bytes(160)), tm1814_frame(rgbw)}
    assert bench.frames(3, "tm1903")[:2] == [TM1903_AT_20_MA * 70, bytes(210)]
    assert set(bench.frames(4, "tm1804")) == {bytes(33), colours(11, seed=4)}
    assert set(bench.frames(6, "tm1804-slow")) == {bytes(150), colours(50, seed=6)}
    assert {buffer.level for buffer in bench.buffers(2)} == {1}, "driven low while it was set up, or after the stop"
    assert not bench.buffers(5), "a pin between the outputs was taken"


@pytest.mark.parametrize("chip", ["tm1803", "tm1803-dual-slow", "tm1803-dual-fast", "tm1903-slow"])
def test_the_other_main_chips_on_the_outermost_pins(bench, chip):
    with bench.running(output(chip=chip, gpio=0), output(name="b", chip=chip, gpio=27, pixels=9, universe=2)) as bridge:
        bench.show_rgb(bridge, 0, chip, colours(3))
        bench.show_rgb(bridge, 27, chip, colours(9, seed=1), universe=2)


@pytest.mark.parametrize("kernel", ["queueing", "synchronous"])
def test_a_long_tm1814_strip_rests_under_20_ms_whenever_the_call_returns(bench, kernel):
    def rests_ns():
        return [b.start_ns + b.edges[0] - a.start_ns - a.edges[-1] for a, b in pairwise(bench.sent(18))]

    bench.switch(f"pio.{kernel}")
    with bench.running(output(chip="tm1814", gpio=18, pixels=800)):
        # A frame takes 32 ms. Mistaking its end for its start would add that to every rest.
        wait_until(lambda: sum(rest < 20e6 for rest in rests_ns()) >= 3, "a rest that the datasheet allows")
    assert min(rests_ns()) >= SHEETS["tm1814"].reset_ns


def test_a_console_faster_than_the_strip_leaves_no_frame_in_the_kernel_to_cut_short(bench):
    seeds = count()
    with bench.running(output(gpio=18, pixels=1200)) as bridge:
        wait_until(lambda: bridge.send(*artnet_frame(colours(1200, next(seeds)))) or len(bench.sent(18)) > 25)
    assert len(bench.frames(18, "tm1804")[-1]) == 3600


def test_a_reload_can_change_the_program_and_the_polarity(bench):
    rgbw = colours(3, width=4)
    with bench.running(output(gpio=18), output(name="b", gpio=19, universe=2)) as bridge:
        bench.show_rgb(bridge, 18, "tm1804", colours(3))
        bench.write_patch(output(gpio=18, chip="tm1814"), output(name="b", gpio=19, chip="tm1804-slow", universe=2))
        assert bridge.reload()
        wait_until(lambda: {buffer.level for buffer in bench.sent(18)[-3:]} == {1}, "the pin to idle high")
        bridge.send(*artnet_frame(rgbw, width=4))
        bench.wait_for(18, "tm1814", tm1814_frame(rgbw))
        bench.show_rgb(bridge, 19, "tm1804-slow", colours(3, seed=1), universe=2)


@pytest.mark.parametrize(
    ("state", "mend"),
    [
        ("missing", "apt full-upgrade, then sudo rpi-eeprom-update -a"),
        ("denied", "usermod -aG gpio"),
        ("taken", "other programs"),
    ],
)
def test_a_device_that_will_not_start_says_what_to_change(bench, state, mend):
    bench.switch(f"pio.{state}")
    assert mend in bench.refusal(output(gpio=18))


def test_dma_that_answers_late_breaks_no_pulse_of_mixed_strips(bench):
    bench.set("pio.dma-latency", 2000)  # a few handshakes, each said to take 350 to 700 ns
    slow = output(name="b", chip="tm1804-slow", gpio=5, pixels=20, universe=2)
    with bench.running(output(gpio=4, pixels=40), slow) as bridge:
        bench.show_rgb(bridge, 4, "tm1804", colours(40))
        bench.show_rgb(bridge, 5, "tm1804-slow", colours(20, seed=1), universe=2)


def test_a_failing_device_is_retried_while_spi_goes_on(bench):
    with bench.running(output(gpio=18), output(name="other", driver="spi", gpio=10, universe=2)) as bridge:
        bench.switch("pio.failing")
        bridge.wait_for_log("The pio device failed")
        bench.show_rgb(bridge, 10, "tm1804", colours(3, seed=1), universe=2)
        bench.switch("pio.failing", False)
        bench.show_rgb(bridge, 18, "tm1804", colours(3))
