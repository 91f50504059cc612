"""What a technician really captures."""

import pytest

from pixelbridge.analyser.report import Verdict
from pixelbridge.errors import UserError
from tests.analyser.captures import cut, frames, judged, shown, write_sr
from tests.virtual.waveforms import MS, TYPICAL, US, clocked

A, B, C = "102030405060", "a1b2c3d4e5f6", "0f1e2d3c4b5a"
HEADER = "001b3f01ffe4c0fe"  # TM1814: 6.5 mA of white, 20 of red, 38 of green and 7 of blue


@pytest.mark.parametrize("bits_in", [0.9, 5.1, 5.8, 23.9, 47.1])
def test_a_frame_cut_by_the_start_is_no_fault(probe, bits_in):
    level, edges = cut((0, frames(A, B)), 100_000 + 1222 * bits_in)
    report = probe(edges, level=level)
    assert (report.verdict, report.chain.frames, shown(report)) == (Verdict.IN_SPEC, 1, ["a1b2c3", "d4e5f6"])


@pytest.mark.parametrize("bits_in", [1.1, 5.8, 23.9, 30.1])
def test_a_frame_cut_by_the_end_is_no_fault_and_is_not_shown(probe, bits_in):
    edges = frames(A, B)
    report = probe(edges, end_ns=edges[96] + 1222 * bits_in)
    assert (report.verdict, report.chain.cut_frames, shown(report)) == (Verdict.IN_SPEC, 1, ["102030", "405060"])


def test_a_frame_that_has_not_latched_when_the_capture_ends_is_no_partial_word(probe):
    edges = frames(A, B[:8])
    report = probe(edges, end_ns=edges[-1] + 6 * US)
    assert (report.verdict, report.chain.cut_frames) == (Verdict.IN_SPEC, 1)


@pytest.mark.parametrize("start_ns", [0, 200, 100_000])
@pytest.mark.parametrize("tail_ns", [100, 5000, MS])
@pytest.mark.parametrize("count", [1, 2])
def test_whole_frames_count_however_closely_the_capture_fits_them(probe, start_ns, tail_ns, count):
    level, edges = cut((0, frames(*[B] * count, start_ns=start_ns)), 0)
    report = probe(edges, level=level, end_ns=edges[-1] + tail_ns)
    assert (report.verdict, report.chain.frames, shown(report)) == (Verdict.IN_SPEC, count, ["a1b2c3", "d4e5f6"])


def test_the_middle_of_one_frame_gives_widths_but_no_verdict(probe):
    level, edges = cut((0, frames(A * 4)), 107_000)
    report = probe(edges, level=level, end_ns=100_000)

    assert (report.verdict, shown(report)) == (Verdict.INCOMPLETE, [])
    assert [round(width.mean_ns, -2) for width in report.widths] == [400, 800, 1200]


def test_two_cut_frames_of_one_length_are_not_whole(probe):
    level, edges = cut((0, frames(A, B)), 100_000 + 1222 * 19 - 200)
    report = probe(edges, level=level, end_ns=edges[2 * 58] - 200)
    assert (report.verdict, report.chain.cut_frames, report.violations) == (Verdict.INCOMPLETE, 2, [])


def test_a_frame_that_only_looks_whole_is_said_to_be_unsure(probe):
    """Cut a byte late, these colours read as current commands."""
    whole = frames("10ffff" * 4, widths=(315, 630, 1259))
    _, edges = cut((0, whole), whole[16] - 200)
    assert "No frame has a pause on both sides" in probe(edges, "tm1903", end_ns=edges[96] - 200).notes[0]
    assert not any("both sides" in note for note in probe(whole, "tm1903").notes)


def test_a_pause_that_splits_a_frame_between_two_pixels_is_noted(probe):
    assert probe(frames(A + B, A, B, A + B)).notes[0].startswith("The frames change in length at 0.5")
    assert probe(frames(A + B, A + B)).notes == []


def test_a_black_strip_does_not_show_its_1_pulse(probe):
    assert "holds no 1 pulse" in probe(frames("000000" * 20)).notes[0]


def test_full_red_among_tm1903_colours_is_noted(probe):
    report = probe(frames("102030ff0000", widths=(315, 630, 1259)), "tm1903")
    assert "sets both colours and currents" in report.notes[-1]


def test_a_clock_so_slow_that_each_bit_looks_like_a_gap(probe):
    """spi planned for a core clock of 500 MHz, which idles at 200."""
    report = probe(frames("000000" * 4, widths=(787, 1575, 3147)), "tm1903")

    assert report.violations[0].startswith("the mean period of 3147 ns")
    assert any("the sender's clock is wrong" in note for note in report.notes)
    assert report.chain.currents_ma[0] == (41, 41, 41)


def test_one_stray_pulse_does_not_blame_the_chips_name(probe):
    edges = frames("000000a1b2c3" * 5)
    edges[5] += 100
    report = probe(edges)
    assert (report.verdict, report.notes) == (Verdict.OUT_OF_SPEC, [])


def test_a_chip_that_would_read_every_bit_as_1_is_not_offered(probe):
    report = probe(frames("a5" * 90, widths=(500, 800, 1257)), mhz=12)
    assert report.notes == ["Is the chip's name right? The pulses suit ws2812b-2013."]


def test_a_fault_in_a_cut_frame_counts(probe):
    edges = frames(A, B)
    edges[101] += 300
    assert "1 pulse of 1084 ns" in probe(edges, end_ns=edges[120]).violations[-1]


def test_a_short_frame_leaves_the_later_chips_as_they_were(probe):
    report = probe(frames(A + B, C[:6], start_ns=MS))
    assert (report.verdict, shown(report)) == (Verdict.IN_SPEC, ["0f1e2d", "405060", "a1b2c3", "d4e5f6"])


def test_a_glitch_is_named_with_its_time(probe):
    edges = frames(A * 10, B * 10)
    edges[20:20] = [edges[19] + 200, edges[19] + 245]
    violations = probe(edges).violations

    assert any(text.startswith("at 0.111") and "0 pulse of 4" in text for text in violations)
    assert "partial word" in violations[-1]


@pytest.mark.parametrize(("gap_ns", "words"), [(5 * US, "is no bit"), (15 * US, "may latch")])
def test_a_pause_in_a_frame(probe, gap_ns, words):
    (violation,) = probe(frames(A, B, gap_ns=gap_ns)).violations
    assert words in violation


@pytest.mark.parametrize(("level", "word"), [(0, "low"), (1, "high")])
def test_a_wire_that_never_moves(probe, level, word):
    with pytest.raises(UserError, match=f"never changes: it stays {word}. Check the probe"):
        probe([], level=level)


def test_a_wire_that_sticks(probe):
    (violation,) = probe([*frames(A), MS], end_ns=2 * MS).violations
    assert violation == "at 1.000000 ms: the wire is stuck high for 1000 us or more"


@pytest.mark.parametrize(("chip", "level", "words"), [("tm1804", 1, "idles high"), ("tm1814", 0, "idles low")])
def test_the_wrong_polarity_is_one_violation(probe, chip, level, words):
    report = probe(frames(HEADER + A + A, widths=(380, 800, 1237)), chip, level)
    assert (report.violation_count, shown(report)) == (1, [])
    assert words in report.violations[0]


def test_the_wrong_chip_is_out_of_spec_and_the_right_one_is_offered(probe):
    report = probe(frames(A, B, widths=TYPICAL["tm1803"]))
    assert report.verdict is Verdict.OUT_OF_SPEC
    assert "The pulses suit tm1803, " in report.notes[0]


def test_tm1903_current_frames_among_colour_frames(probe):
    report = probe(frames(A, "fffffe" * 2, B, "ff5294ff0001", C, widths=(315, 630, 1259)), "tm1903")

    assert (report.verdict, report.chain.frames, report.chain.current_frames) == (Verdict.IN_SPEC, 3, 2)
    assert shown(report) == ["0f1e2d", "3c4b5a"]
    assert report.chain.currents_ma[:2] == [(20, 20, 20), (10, 10, 10)]
    assert report.notes[0] == "The highest current set at any time is 41 mA."
    assert report.notes[1].startswith("The mode bit holds 1 of the chips constantly on")


def test_a_tm1903_capture_may_fall_between_current_frames(probe):
    assert "No current frame" in probe(frames(A, widths=(315, 630, 1259)), "tm1903").notes[0]


def test_tm1814_headers(probe):
    edges = frames(*[HEADER + "01020304"] * 2, widths=(370, 741, 1296))
    report = probe(cut((1, edges), edges[63] + 100)[1], "tm1814", level=1)

    assert (report.verdict, shown(report)) == (Verdict.IN_SPEC, ["02030401"])
    assert report.chain.currents_ma[0] == (20, 38, 7, 6.5)


def test_tm1814_faults(probe):
    edges = frames(HEADER + "01020304", "00" * 12, widths=(370, 741, 1296), gap_ns=21 * MS)
    assert [text.split(": ")[1] for text in probe(edges, "tm1814", level=1).violations] == ["reset too long", "bad C2"]


def test_a_16_bit_chip(probe):
    report = probe(frames(A, widths=(400, 800, 1257)), "ucs8903")
    assert (report.chain.chips_reached, report.chain.pixels[0]) == (1, (0x1020, 0x3040, 0x5060))


def test_the_only_busy_wire_is_chosen_and_two_are_listed(tmp_path):
    wires = {"idle": (1, []), "switch": (0, [5, 90_000]), "left": (0, frames(A))}
    assert judged(write_sr(tmp_path / "one.sr", wires)).wire.name == "left"

    both = write_sr(tmp_path / "two.sr", wires | {"right": (0, frames(B))})
    assert shown(judged(both, wire_name="RIGHT")) == ["a1b2c3", "d4e5f6"]
    with pytest.raises(UserError, match=r'2 busy wires: "left", "right". Name one with --wire'):
        judged(both)
    with pytest.raises(UserError, match=r'no digital wire "up". Use one of: "idle", "switch", "left", "right"'):
        judged(both, wire_name="up")


def two_wires(*texts):
    data, clock = [], []
    for index, text in enumerate(texts):
        more_data, more_clock = clocked(text, (index + 1) * MS)
        data, clock = data + more_data, clock + more_clock
    return {"CK": (0, clock), "spare": (0, []), "DA": (0, data)}


APA102 = "00000000" + "ff030201e1060504" + "0000000000"


@pytest.mark.parametrize(("chip", "text"), [("apa102", APA102), ("ws2801", "010203040506")])
@pytest.mark.parametrize("start_ns", [0, MS + 35_200, MS + 39_700])
def test_clocked_chips_cut_at_both_ends(tmp_path, chip, text, start_ns):
    wires = {name: cut(wire, start_ns) for name, wire in two_wires(text, text, text.replace("01", "77")).items()}
    report = judged(write_sr(tmp_path / "two.sr", wires, end_ns=3 * MS + 42_000 - start_ns), chip)

    assert (report.wire.name, report.clock.name, report.verdict) == ("DA", "CK", Verdict.IN_SPEC)
    assert (report.chain.frames, shown(report)) == (1 if start_ns else 2, ["010203", "040506"])


def test_an_apa102s_level_is_given(tmp_path):
    assert "which is 1 to 31 of 31" in judged(write_sr(tmp_path / "two.sr", two_wires(APA102)), "apa102").notes[0]


def test_a_slow_clock_is_told_the_rate_that_will_do(tmp_path):
    assert "at 16 MHz or more" in judged(write_sr(tmp_path / "a.sr", two_wires(APA102), 6), "apa102").doubts[0][1]
    assert judged(write_sr(tmp_path / "b.sr", two_wires(APA102), 16), "apa102").verdict is Verdict.IN_SPEC


def test_a_clocked_chip_with_a_short_start_frame(tmp_path):
    report = judged(write_sr(tmp_path / "two.sr", two_wires(APA102[2:])), "apa102")
    assert "start frame too short" in report.violations[0]


@pytest.mark.parametrize("mhz", [1.3, 2, 3])
def test_a_clock_sampled_too_slowly(tmp_path, mhz):
    assert judged(write_sr(tmp_path / "two.sr", two_wires(APA102), mhz), "apa102").verdict is Verdict.TOO_COARSE


def test_a_clocked_chip_needs_both_wires_the_right_way_round(tmp_path):
    wires = two_wires(APA102)
    with pytest.raises(UserError, match="name them with --wire and --clock"):
        judged(write_sr(tmp_path / "one.sr", {"DA": wires["DA"]}), "apa102")
    with pytest.raises(UserError, match='"DA" cannot be the clock of "CK"'):
        judged(write_sr(tmp_path / "two.sr", wires), "apa102", wire_name="CK")
