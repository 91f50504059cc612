"""The core clock that config.txt allows, by the table of defaults in Raspberry Pi's documentation."""

import pytest

from pixelbridge.system.core_clock import range_mhz
from pixelbridge.system.machine import Machine


@pytest.mark.parametrize(
    ("board", "settings", "expected"),
    [
        ("pi2", {}, (250, 250)),
        ("zero", {}, (250, 400)),
        ("pi3", {"enable_uart": 1}, (250, 400)),
        ("pi3", {"core_freq": 250}, (250, 250)),
        ("pi3", {"gpu_freq": 250}, (250, 250)),
        ("pi4", {}, (200, 500)),
        ("pi400", {"core_freq": 500}, (200, 500)),
        ("pi4", {"core_freq_min": 500}, (500, 500)),
        ("pi4", {"core_freq_min": 500, "hdmi_enable_4kp60": 1}, (500, 550)),
        ("pi4", {"core_freq_fixed": 1}, (500, 500)),
        ("zero2w", {"core_freq_fixed": 1}, (400, 400)),
        ("cm4", {"force_turbo": 1}, (500, 500)),
    ],
)
def test_the_range(tmp_path, board, settings, expected):
    assert range_mhz(Machine(tmp_path, board), settings.get) == expected
