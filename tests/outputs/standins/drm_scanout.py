"""What a DPI port puts on its pins: bit n of each word on GPIO 4 + n, a word a clock, and low in blanking."""

import math
from collections import namedtuple
from itertools import groupby

Mode = namedtuple("Mode", "clock_hz width blank_clocks lines blank_lines pitch_bytes")
GPIOS = range(4, 28)


def refresh_hz(mode):
    return mode.clock_hz / ((mode.width + mode.blank_clocks) * (mode.lines + mode.blank_lines))


def _levels(mode, buffers):
    """(clock, word) wherever the word may have changed."""
    for refresh, buffer in enumerate(buffers):
        words = memoryview(buffer).cast("I")
        for line in range(mode.lines):
            clock = (refresh * (mode.lines + mode.blank_lines) + line) * (mode.width + mode.blank_clocks)
            first = line * mode.pitch_bytes // 4
            for word, run in groupby(words[first : first + mode.width]):
                yield clock, word
                clock += len(list(run))
            yield clock, 0


def edges_by_gpio(mode, buffers, oscillator_hz=None):
    """When each pin toggles, in nanoseconds, while the buffers are shown for one refresh each.

    A Pi 4 divides its oscillator by a fraction, so there each clock waits for the oscillator's next.
    """
    source_hz = oscillator_hz or mode.clock_hz
    edges = {gpio: [] for gpio in GPIOS}
    before = 0
    for clock, word in _levels(mode, buffers):
        time_ns = round(math.ceil(clock * source_hz / mode.clock_hz) * 1e9 / source_hz)
        changed, before = word ^ before, word
        for bit, times in enumerate(edges.values()):
            if changed >> bit & 1:
                times.append(time_ns)
    return edges
