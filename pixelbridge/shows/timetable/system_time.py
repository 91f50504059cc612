"""The machine's clocks, and the evidence that its time is right. Nothing here sets a clock.

A plausible date is no evidence: fake-hwclock and systemd-timesyncd both restore the time of the last shutdown.
"""

import ctypes
import time
from contextlib import suppress
from pathlib import Path

# The kernel reports this error, 16 s, from boot until a time service has set a smaller one. timedatectl asks the same.
_UNSYNCHRONISED_US = 16_000_000
_EARLIEST_RTC_S = 1_735_689_600  # 2025. A hardware clock that lost its power starts again from 1970 or 2000.
_RTC_TOLERANCE_S = 5


class _Timex(ctypes.Structure):
    """The start of adjtimex(2)'s struct, and more than enough room for the rest."""

    _fields_ = (
        ("modes", ctypes.c_uint),
        ("offset", ctypes.c_long),
        ("freq", ctypes.c_long),
        ("maxerror", ctypes.c_long),
        ("rest", ctypes.c_long * 64),
    )


class SystemTime:
    def __init__(self, root: Path = Path("/")) -> None:
        self._root = root

    def wall_ns(self) -> int:
        return time.time_ns()

    def boot_ns(self) -> int:
        return time.clock_gettime_ns(time.CLOCK_BOOTTIME)

    def boot_id(self) -> str:
        with suppress(OSError):
            return (self._root / "proc/sys/kernel/random/boot_id").read_text().strip()
        return ""

    def kernel_error_us(self) -> int | None:
        """None where a sandbox forbids the call. With `modes` at 0 it only reads."""
        state = _Timex()
        return None if ctypes.CDLL(None).adjtimex(ctypes.byref(state)) < 0 else int(state.maxerror)

    def vouched_for_by(self) -> str | None:
        """What shows the system's time to be right: "network", "battery" or nothing."""
        with suppress(OSError):
            if (self._root / "run/systemd/timesync/synchronized").exists():
                return "network"
        if (error_us := self.kernel_error_us()) is not None and error_us < _UNSYNCHRONISED_US:
            return "network"
        # A Pi 5 has a hardware clock even with no battery, so having one is not enough: it must have kept the time.
        for path in self._root.glob("sys/class/rtc/rtc*/since_epoch"):
            with suppress(OSError, ValueError):  # a driver refuses the read if its oscillator has stopped
                rtc_s = int(path.read_text())
                if rtc_s >= _EARLIEST_RTC_S and abs(rtc_s - self.wall_ns() / 1e9) <= _RTC_TOLERANCE_S:
                    return "battery"
        return None
