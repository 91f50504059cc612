"""Sampling neither hides a fault that the capture can show, nor invents one."""

import random

import pytest

from pixelbridge.analyser.report import Verdict
from pixelbridge.errors import UserError
from tests.analyser.captures import frames, shown
from tests.support.datasheets import SHEETS
from tests.support.packets import pattern
from tests.virtual.waveforms import TYPICAL

COLOURS = pattern(1, 90).hex()


@pytest.mark.parametrize(("zero_ns", "is_good"), [(336, False), (356, True), (444, True), (464, False)])
def test_many_pulses_give_a_width_far_finer_than_a_sample(probe, zero_ns, is_good):
    report = probe(frames(*[COLOURS] * 3, widths=(zero_ns, 815, 1237)))

    assert report.verdict is (Verdict.IN_SPEC if is_good else Verdict.OUT_OF_SPEC)
    assert is_good or report.violations[0].startswith(f"the mean 0 pulse of {zero_ns} ns")
    assert abs(report.widths[0].mean_ns - zero_ns) < 1.5


def test_one_bad_frame_does_not_hide_in_the_mean_of_good_ones(probe):
    edges = frames(*[COLOURS] * 9, widths=(400, 815, 1237))
    edges += frames(COLOURS, widths=(336, 815, 1237), start_ns=edges[-1] + 300_000)

    (violation,) = probe(edges).violations
    assert "in one frame, the mean 0 pulse of 336 ns" in violation


def test_a_period_a_few_ns_short_is_seen(probe):
    assert "the mean period of 1208 ns" in probe(frames(COLOURS, widths=(400, 800, 1208))).violations[0]


def test_pulses_that_keep_step_with_the_samples_prove_nothing_finer_than_one(probe):
    """1250 ns is 30 samples, so every pulse of 430 ns here reads as 458."""
    report = probe(frames(COLOURS, widths=(430, 800, 1250), start_ns=99_999))

    assert report.violations == []
    assert report.verdict is Verdict.TOO_COARSE
    assert "reads 458 ns, too near its limit" in report.doubts[0][1]


def test_frames_that_each_keep_step_still_add_up(probe):
    report = probe(frames(*["a5a5a5"] * 300, widths=(468, 800, 1250), gap_ns=30_017))
    assert "the mean 0 pulse of 468 ns" in report.violations[0]


def test_no_rate_phase_or_colour_invents_a_fault_in_a_good_wire(probe):
    dice = random.Random(1)
    for _ in range(150):
        chip = dice.choice(["tm1804", "tm1804-slow", "tm1903"])
        sheet, mhz = SHEETS[chip], dice.choice([0.1, 0.5, 1, 2, 3, 4, 6, 8, 12, 16, 20, 24, 24, 24, 25, 50])
        zero_ns, one_ns = (dice.choice([*window, dice.randint(*window)]) for window in (sheet.zero, sheet.one))
        period_ns = sheet.period * dice.choice([1, 1, 1.00005, 1.05, 1.25, dice.uniform(0.97, 1.25)])
        colour = dice.choice(["000000", "888888", "aaaaaa", "924924", "7f" + dice.randbytes(2).hex()])
        texts = [colour * dice.choice([1, 5, 40])] * dice.choice([1, 2, 8])
        widths, start_ns = (zero_ns, one_ns, period_ns), dice.randint(50_000, 60_000)
        edges = frames(*texts, widths=widths, start_ns=start_ns, gap_ns=dice.choice([24_000, 30_011]))
        try:
            report = probe(edges, chip, mhz=mhz)
        except UserError as error:
            assert "never changes" in str(error)
            continue

        assert report.violations == [], (chip, mhz, widths, texts)
        if not any("colours may be wrong" in text for _, text in report.doubts):
            assert shown(report)[0] == colour


@pytest.mark.parametrize("mhz", [0.2, 1, 2, 4, 8, 12, 16])
def test_a_coarse_capture_is_never_in_spec(probe, mhz):
    report = probe(frames(COLOURS, COLOURS), mhz=mhz)

    assert report.verdict is Verdict.TOO_COARSE
    assert "Capture at 19 MHz or more" in report.doubts[0][1]
    assert ("the colours may be wrong" in report.doubts[-1][1]) == (mhz < 4)


@pytest.mark.parametrize("mhz", [4, 8, 12])
def test_a_coarse_capture_still_shows_a_wrong_clock(probe, mhz):
    report = probe(frames(COLOURS, widths=(543, 1087, 1629)), mhz=mhz)

    assert report.verdict is Verdict.OUT_OF_SPEC
    assert any("the mean period of 1629 ns" in text for text in report.violations)
    assert any("130% of this chip's period" in note for note in report.notes)


@pytest.mark.parametrize("chip", [chip for chip in TYPICAL if chip not in ("tm1814", "tm1829", "tm1914")])
def test_24_mhz_serves_every_profile(probe, chip):
    zero_ns, one_ns, period_ns = TYPICAL[chip]
    report = probe(frames("123456789abc" * 24, widths=(zero_ns, one_ns, period_ns + 7)), chip)
    assert report.verdict is Verdict.IN_SPEC
