"""The judge of a device's clock, on made-up laps."""

import random

import pytest

from pixelbridge.outputs._clock_check import ClockCheck

MS = 1_000_000
NEVER = 1 << 61
# A TM1903's 315 and 630 ns, in windows of 150-450 and 550-950.
DEMANDS = {"fastest": 550 / 630, "slowest": 450 / 315, "guards": True}
NARROW = {"fastest": 0.97, "slowest": 1.03, "guards": True}


class Wire:
    """A device whose calls return late by `late_ms()`, run as a port's thread runs it."""

    def __init__(self, demands=DEMANDS, stretch=1.0, late_ms=lambda: 0.05):
        self.check, self.stretch, self.late_ms = ClockCheck(), stretch, late_ms
        self.check.expect(demands)
        self.now_ns = self.frames = self.probes = 0
        self.verdicts = set()

    def lap(self, planned_ms):
        took_ns = int((planned_ms * self.stretch + self.late_ms()) * MS)
        self.now_ns += took_ns
        return {"planned_ns": int(planned_ms * MS), "took_ns": took_ns, "slack_ns": MS // 10, "delay_ns": 0}

    def run(self, seconds, frame_ms=10):
        end_ns = self.now_ns + seconds * 1000 * MS
        while self.now_ns < end_ns:
            if self.check.probe_ns <= self.now_ns:
                lap = self.lap(8)
                if self.check.is_long(lap):
                    lap["delay_ns"] = max(1, self.lap(0.2)["took_ns"] - MS // 5)
                self.check.on_probe(lap, self.now_ns)
                self.probes += 1
                self.verdicts.add(self.check.wrong_by)
            elif not self.check.holds_data():
                self.check.on_frame(self.lap(frame_ms), int((25 - frame_ms) * MS), self.now_ns)
                self.frames += 1
                self.now_ns += int((25 - frame_ms) * MS)
            else:
                self.now_ns += MS
        return self


@pytest.mark.parametrize("stretch", [2.5, 1.5, 0.8, 0.625])
def test_a_clock_that_is_wrong_from_the_start_lets_no_frame_out_until_it_is_right(stretch):
    wire = Wire(stretch=stretch).run(5)
    assert (wire.frames, wire.check.wrong_by) == (0, pytest.approx(stretch, abs=0.05))
    wire.stretch = 1
    assert wire.run(2).frames
    assert not wire.check.wrong_by


@pytest.mark.parametrize("stretch", [0.9, 1, 1.4])
def test_a_clock_inside_the_windows_is_no_fault_and_long_frames_need_no_probes(stretch):
    wire = Wire(stretch=stretch).run(1)
    at_open = wire.probes
    assert wire.run(10).probes == at_open
    assert wire.verdicts == {0}


@pytest.mark.parametrize("stretch", [2.5, 0.625])
def test_a_clock_that_goes_wrong_spoils_one_frame(stretch):
    wire = Wire().run(1)
    wire.stretch, before = stretch, wire.frames
    assert wire.run(3).frames == before + 1
    assert wire.check.wrong_by


def test_frames_too_short_to_tell_are_backed_by_probes():
    wire = Wire().run(1, frame_ms=0.3)
    wire.stretch = 0.8
    assert wire.run(2, frame_ms=0.3).check.wrong_by


@pytest.mark.parametrize(
    "lateness",
    [
        lambda dice: 4,
        lambda dice: dice.uniform(0, 30),
        lambda dice: dice.uniform(5, 10),
        lambda dice: dice.expovariate(1 / 5),
        lambda dice: dice.choice([0.05, 0.05, 400]),
        lambda dice: dice.choice([3, 6, 9, 12]),
    ],
    ids=["steady", "even", "always", "tailed", "stalls", "time slices"],
)
def test_a_busy_machine_never_trips_it(lateness):
    dice = random.Random(1)
    wire = Wire(NARROW, late_ms=lambda: lateness(dice)).run(1200)
    assert wire.verdicts == {0}
    assert wire.frames > 10 * wire.probes


def test_a_wrong_clock_is_found_on_a_busy_machine_too():
    dice = random.Random(1)
    wire = Wire(stretch=2.5, late_ms=lambda: dice.uniform(0, 5)).run(5)
    assert (wire.frames, wire.check.wrong_by) == (0, pytest.approx(2.5, abs=0.2))


def test_data_comes_back_on_a_busy_machine():
    dice = random.Random(1)
    wire = Wire(NARROW, stretch=2.5).run(2)
    wire.stretch, wire.late_ms = 1, lambda: dice.uniform(0, 30)
    assert wire.run(20).frames


def test_a_clock_that_comes_and_goes_with_the_load_gets_no_data():
    wire = Wire(stretch=2.5).run(2)
    for wire.stretch in [1, 2.5] * 20:
        wire.run(0.4)
    assert wire.frames == 0


def test_other_chips_keep_their_data_but_one_with_a_current_that_joins_them_gets_none():
    wire = Wire(DEMANDS | {"guards": False}, stretch=2.5).run(3)
    before = wire.frames
    assert wire.check.wrong_by
    assert wire.run(1).frames > before + 10
    wire.check.expect(DEMANDS)
    before = wire.frames
    assert wire.run(3).frames == before


def test_a_clock_that_suited_wide_windows_is_tried_again_for_narrow_ones():
    wire = Wire(stretch=1.2).run(1)
    wire.check.expect(NARROW)
    before = wire.frames
    assert wire.run(3).frames == before


def test_a_device_that_shows_no_times_gets_its_data():
    check = ClockCheck()
    check.expect(DEMANDS)
    while check.probe_ns < NEVER:
        check.on_probe({"planned_ns": 0, "took_ns": 5 * MS, "slack_ns": 0, "delay_ns": 0}, 0)
    assert not check.holds_data()
