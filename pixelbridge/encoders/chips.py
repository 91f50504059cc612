"""The chip table: one row of data for each profile, with where its figures come from."""

from dataclasses import replace

from pixelbridge.encoders.profile import Chip, CurrentRange, Framing, Timing
from pixelbridge.encoders.profile import Window as W

_TM1903_CURRENT = CurrentRange(min_ma=10, step_ma=1, max_code=31)
_TM1814_CURRENT = CurrentRange(min_ma=6.5, step_ma=0.5, max_code=63)

_OPEN = 5000  # stands for the upper bound of a rest where the sheet gives none

_TITAN_LATE = Timing(W(310, 410), W(650, 1000), 1250, 200, period_is_floor=True)
_WS2811 = Timing(W(220, 380), W(580, 1000), 1250, 280, W(580, 1000), W(580, 1000), period_is_floor=True)
# What its older and newer sheets both allow. That is narrower than either, so a long strip may go near the edge.
_SK6812 = Timing(W(200, 400), W(620, 750), 1200, 80, W(750, 1050), W(450, 750), period_is_floor=True, thin_margin_ns=5)
_UCS8903 = Timing(W(360, 440), W(720, 880), 1200, 1000, W(800, _OPEN), W(400, _OPEN), period_is_floor=True)
_SUMMARY = "second-hand summaries and library values"

# fmt: off
_ROWS = [
    Chip("tm1803", "rgb", Timing(W(350, 650), W(1850, 2150), 2500, 24, W(1850, 2150), W(350, 650)),
         "Titan TM1803 sheet (Chinese)"),
    Chip("tm1803-dual-slow", "rgb", Timing(W(530, 830), W(1210, 1510), 2040, 24, W(1210, 1510), W(530, 830)),
         "Titan TM1803 sheet (English), SET to VDD"),
    # The sheet halves the times for this mode; halving the tolerance too is the cautious reading.
    Chip("tm1803-dual-fast", "rgb", Timing(W(265, 415), W(605, 755), 1020, 24, W(605, 755), W(265, 415)),
         "Titan TM1803 sheet (English), SET floating"),
    Chip("tm1804", "rgb", Timing(W(350, 450), W(700, 1000), 1250, 24, latch_us=10),
         "Titan TM1804 sheet (Chinese), SET floating"),
    Chip("tm1804-slow", "rgb", Timing(W(500, 900), W(1600, 2000), 2500, 24, latch_us=10),
         "Titan TM1804 sheet (Chinese), SET to VDD"),
    Chip("tm1903", "rgb", Timing(W(150, 450), W(550, 950), 1200, 24, latch_us=8),
         "Titan TM1903 sheet V1.4 (Chinese), SET floating",
         framing=Framing.CURRENT_COMMANDS, current=_TM1903_CURRENT, constant_mode=True),
    Chip("tm1903-slow", "rgb", Timing(W(500, 900), W(1100, 2000), 2400, 24, latch_us=8),
         "Titan TM1903 sheet V1.4 (Chinese), SET to VDD",
         framing=Framing.CURRENT_COMMANDS, current=_TM1903_CURRENT, constant_mode=True),
    Chip("tm1814", "wrgb", Timing(W(310, 410), W(650, 1000), 1250, 200, latch_us=126, max_idle_ms=20),
         "Titan TM1814 sheet V1.0 (Chinese)",
         inverted=True, framing=Framing.CURRENT_HEADER, current=_TM1814_CURRENT),

    Chip("tm1903-fixed", "rgb", replace(_TITAN_LATE, max_idle_ms=20), "Titan TM1903 sheet V1.2 (English)",
         default_ma=14),
    Chip("tm1809", "rgb", Timing(W(250, 390), W(530, 670), 920, 24), "Titan TM1809 sheet, fast mode",
         pixels_per_chip=3),
    Chip("tm1809-slow", "rgb", Timing(W(450, 750), W(1050, 1350), 1800, 24), "Titan TM1809 sheet, slow mode",
         pixels_per_chip=3),
    Chip("tm1812", "rgb", Timing(W(350, 450), W(700, 1000), 1250, 200), "Titan TM1812 sheet",
         pixels_per_chip=4),
    # Its mode bit selects a test mode, so it has no constant mode. The reset is FastLED's; the sheet has 140.
    Chip("tm1829", "rgb", Timing(W(150, 450), W(600, 1000), 1200, 500, period_is_floor=True),
         "Titan TM1829 sheet", inverted=True, framing=Framing.CURRENT_COMMANDS, current=_TM1903_CURRENT),
    # NeoPixelBus's users find that it goes dark unless refreshed every 300 ms.
    Chip("tm1914", "rgb", replace(_TITAN_LATE, max_idle_ms=300), "Titan TM1914 sheet",
         inverted=True, framing=Framing.MODE_HEADER),

    Chip("ws2811", "rgb", _WS2811, "Worldsemi WS2811 sheet"),
    Chip("ws2811-slow", "rgb", Timing(W(350, 650), W(1050, 1350), 2500, 50), _SUMMARY, confirmed=False),
    Chip("ws2812b", "grb", _WS2811, "Worldsemi WS2812B-V5 sheet"),
    Chip("ws2812b-2013", "grb", Timing(W(250, 550), W(650, 950), 1250, 50), _SUMMARY, confirmed=False),
    Chip("ws2813", "grb", _WS2811, "Worldsemi WS2813B sheet"),
    Chip("ws2814", "rgbw", _WS2811, "Worldsemi WS2814 sheet"),
    Chip("ws2814a", "wrgb", _WS2811, "Worldsemi WS2814A sheet"),
    # The sheet gives no period.
    Chip("ws2815", "grb", Timing(W(220, 380), W(580, 840), 1250, 280, W(900, _OPEN), W(600, _OPEN)),
         "Worldsemi WS2815B sheet", leds_in_series=True),
    Chip("sk6812", "grb", _SK6812, _SUMMARY, confirmed=False),
    Chip("sk6812-rgbw", "grbw", _SK6812, _SUMMARY, confirmed=False),
    Chip("ucs1903", "rgb", Timing(W(100, 400), W(850, 1150), 1250, 24), _SUMMARY, confirmed=False),
    Chip("ucs1903-slow", "rgb", Timing(W(350, 650), W(1850, 2150), 2500, 24), _SUMMARY, confirmed=False),
    Chip("ucs8903", "rgb", _UCS8903, _SUMMARY, colour_bytes=2, confirmed=False),
    Chip("ucs8904", "rgbw", _UCS8903, _SUMMARY, colour_bytes=2, confirmed=False),

    Chip("apa102", "bgr", None, "APA102 sheet", framing=Framing.APA102, clock_hz=4_000_000),
    Chip("sk9822", "bgr", None, "SK9822 sheet", framing=Framing.APA102, clock_hz=4_000_000),
    Chip("hd107s", "bgr", None, "HD107S sheet", framing=Framing.APA102, clock_hz=4_000_000),
    Chip("ws2801", "rgb", None, "Worldsemi WS2801 sheet", clock_hz=1_000_000, clock_rest_us=500),
]
# fmt: on

CHIPS: dict[str, Chip] = {chip.name: chip for chip in _ROWS}
