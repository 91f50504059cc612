"""Whatever the wiring, the keys that are written compile to the order of pixels that was asked for."""

from hypothesis import given, settings
from hypothesis import strategies as st

from tests.importers import made
from tests.importers.importing import run_import


def compiled_pixels(imported):
    """The incoming pixel of each chip of the first output, or -1."""
    (plan, *_) = imported.rig.outputs.values()
    pixels = [-1] * plan.pixels
    for segment in plan.segments:
        for chip, pixel in enumerate(segment.console_pixel_of_chip, segment.first_chip):
            pixels[chip] = pixel if pixel < 0 else pixel + (segment.channel - 1) // 3
    return pixels


@settings(deadline=None, max_examples=150)
@given(st.integers(1, 40), st.integers(1, 5), st.integers(1, 9), st.booleans())
def test_any_group_zigzag_and_reverse(leds, group, run, reverse):
    def pixel(led):
        led = leds - 1 - led if reverse else led
        row, place = divmod(led, run)
        return (row * run + run - 1 - place if row % 2 and (row + 1) * run <= leds else led) // group

    string = {"pixelCount": leds, "groupCount": group, "zigZag": run, "reverse": reverse}
    assert compiled_pixels(run_import("fpp", made.fpp([string]))) == list(map(pixel, range(leds)))


@settings(deadline=None, max_examples=150)
@given(st.lists(st.integers(-1, 11), min_size=12, max_size=12), st.sampled_from([{}, {"width": 4, "height": 3}]))
def test_any_map(led_of_pixel, size):
    shown = {led: pixel for pixel, led in enumerate(led_of_pixel)}
    files = made.wled({"len": 12, "drv": 0}) | {"ledmap.json": {"map": led_of_pixel, **size}}
    assert compiled_pixels(run_import("wled", files)) == [shown.get(led, -1) for led in range(12)]
