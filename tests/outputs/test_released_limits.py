"""Every strip that version 1.0.0 could drive still has a plan."""

import pytest

from pixelbridge.encoders.chips import CHIPS
from pixelbridge.outputs.boards import BOARDS
from pixelbridge.outputs.drivers import DRIVERS
from pixelbridge.outputs.plan import Strip

PATHS = [
    *(("pi3", driver) for driver in ("pwm", "pcm", "spi", "dpi")),
    *(("pi4", driver) for driver in ("pwm", "pcm", "spi", "dpi")),
    *(("pi5", driver) for driver in ("pio", "spi", "dpi")),
]
# The most pixels that its drivers took on each of those, with 0 for none. Never edit these.
LONGEST = """\
tm1803             2729  5459  5455  1706  2182  4368  5455  1706  5455  5455  1500
tm1803-dual-slow   3639  7279  7275  2048  3639  7279  7275  2048  5454  7275  1800
tm1803-dual-fast   3639  7280  7269  4096  3639  7280  7269  4096  5448  7269  3600
tm1804             3639  7280  7271  3413  3639  7280  7271  3413  5450  7271  3000
tm1804-slow        3639  7279  7276  1706  3639  7280  7276  1706  5455  7276  1500
tm1903             3639  7280  7271  3413  3639  7280  7271  3413  5450  7271  3000
tm1903-slow        3639  7279  7276  1706  3639  7280  7276  1706  5455  7276  1500
tm1814             2045  4093  4087  2558  2045  4093  4087  2558  4086  4087  2248
tm1903-fixed       2729  5460  5452  3413  2729  5460  5452  3413  5450  5452  3000
tm1809             3639  7278  7266  4521  3639  7278  7266  4521  5445  7266  3975
tm1809-slow        3639  7278  7272  2304  3639  7278  7272  2304  5451  7272  2025
tm1812             3636  7280  7268  3412  3636  7280  7268  3412  5448  7268  3000
tm1829             3639  7280  7264  3413  3639  7280  7264  3413  5443  7264  3000
tm1914             2727  5458  5450  3411  2727  5458  5450  3411  5448  5450  2998
ws2811             2729  5459  5450  3413  2729  5459  5451  3413  5450  5450  3000
ws2811-slow        2729  5459  5455  1706  2729  5459  5455  1706  5455  5455  1500
ws2812b            2729  5459  5450  3413  2729  5459  5451  3413  5450  5450  3000
ws2812b-2013       3639  7280  7271  3413  3639  7280  7271  3413  5450  7271  3000
ws2813             2729  5459  5450  3413  2729  5459  5451  3413  5450  5450  3000
ws2814             2047  4094  4088  2560  2047  4094  4088  2560  4088  4088  2250
ws2814a            2047  4094  4088  2560  2047  4094  4088  2560  4088  4088  2250
ws2815             2729  5459  5451  3413  2729  5460  5451  3413  5450  5451  3000
sk6812              909  1820  5451  3413  2729  5459  5451  3413  5450  5451  3000
sk6812-rgbw         682  1365  4088  2560  2047  4094  4088  2560  4087  4088  2250
ucs1903            2729  5460  5452  3413  2729  5460  5452  3413  5450  5452  3000
ucs1903-slow       2729  5459  5455  1706  2182  4368  5455  1706  5455  5455  1500
ucs8903             779  1559  1545  1706   779  1559  3623  1706  2713  3623  1500
ucs8904             584  1169  1159  1280   584  1169  2717  1280  2035  2717  1125
apa102                0     0 16128     0     0     0 16128     0     0 16128     0
sk9822                0     0 16128     0     0     0 16128     0     0 16128     0
hd107s                0     0 16128     0     0     0 16128     0     0 16128     0
ws2801                0     0 21844     0     0     0 21844     0     0 21844     0
"""


@pytest.mark.parametrize("row", LONGEST.splitlines(), ids=lambda row: row.split()[0])
def test_the_longest_strip_and_shorter_ones_are_planned(row):
    chip, *limits = row.split()
    for (board, name), longest in zip(PATHS, map(int, limits), strict=True):
        driver = DRIVERS[name]
        for pixels in {1, longest // 2, longest} if longest else ():
            plan = driver.plan([Strip("strip", driver.usual_pin, CHIPS[chip], pixels)], BOARDS[board])
            pulses = plan.strips[0].pulses
            assert pulses is None or pulses.margin_ns >= 20 or "keeps only" in plan.notes[-1], (board, name, pixels)
