"""Puts a chain's departures from its datasheet into words, and keeps the first of them."""

from pixelbridge.encoders.profile import Chip, Timing, Window

MOST_KEPT = 100

_CLOCKED_FAULTS = {
    "start_frame": "start frame too short: data after {} zero bits, not 32, is ignored",
    "end_frame": "end frame too short: {} zero bits do not bring the frame to the last chip",
}


def period_window(timing: Timing) -> Window:
    """From 3% under to 25% over, rounded outwards because edges come in whole ns."""
    return Window(timing.period_ns * 97 // 100, -(-timing.period_ns * 125 // 100))


def timed(time_ns: int, text: str) -> str:
    return f"at {time_ns / 1e6:.6f} ms: {text}"


class Violations:
    def __init__(self, chip: Chip) -> None:
        self._timing = chip.timing
        self.kept: list[str] = []
        self.count = 0

    def add(self, time_ns: int, text: str) -> None:
        self.count += 1
        if len(self.kept) < MOST_KEPT:
            self.kept.append(timed(time_ns, text))

    def add_fault(self, kind: str, time_ns: int, measured: int) -> None:
        """A fault as a reader names it. A wrong clock makes one for every bit, so few are worded."""
        if len(self.kept) == MOST_KEPT:
            self.count += 1
        elif self._timing is None:
            self.add(time_ns, _CLOCKED_FAULTS[kind].format(measured))
        else:
            self.add(time_ns, _timing_fault(self._timing, kind, measured))


def windows(timing: Timing) -> dict[str, tuple[str, Window | None]]:
    """The name and the window of each kind of width; None where the sheet gives none."""
    return {
        "zero": ("0 pulse", timing.zero),
        "one": ("1 pulse", timing.one),
        "zero_rest": ("0 rest", timing.zero_rest),
        "one_rest": ("1 rest", timing.one_rest),
        "period": ("period", period_window(timing)),
    }


def _timing_fault(timing: Timing, kind: str, width_ns: int) -> str:
    if kind in ("reset", "gap"):
        outcome = "may latch, even in mid-frame" if kind == "reset" else "inside a frame is no bit, and may not latch"
        return f"reset too short: a gap of {width_ns / 1000:g} us {outcome}; a reset takes {timing.reset_us} us"
    what, window = windows(timing)[kind]
    assert window is not None
    return f"{what} of {width_ns} ns is outside {window.min_ns}-{window.max_ns} ns"
