"""Judges a one-wire chip's line.

A fault counts only if the capture proves it: one width more than a sample outside its window, or a mean that is
outside by more than its error. A line is in spec only if the samples are fine enough and every mean is inside.
"""

from __future__ import annotations

import math
from array import array
from collections.abc import Iterator

from pixelbridge.analyser._widths import KINDS, Meter, Stretches
from pixelbridge.analyser.chain import CutChain
from pixelbridge.analyser.files.capture import Capture, Wire
from pixelbridge.analyser.report import Report, Verdict
from pixelbridge.analyser.sampling import sampling_of
from pixelbridge.analyser.widths import chips_that_suit, mean_length_ns, mean_widths, split_pulses
from pixelbridge.analyser.wires import LEVELS
from pixelbridge.encoders.profile import Chip, Timing
from pixelbridge.virtual.violations import period_window, timed, windows

_PAUSE_NS = 8000  # longer than a bit of any chip
_SAMPLES_A_WINDOW = 1.9  # about two; 24 MHz then serves every profile


class OneWireJudge:
    def __init__(self, capture: Capture, wire: Wire, chip: Chip, timing: Timing, stated_ns: float | None) -> None:
        assert wire.first_level is not None
        self._capture, self._wire, self._chip, self._timing = capture, wire, chip, timing
        self._stretches = Stretches(wire.first_level, wire.start_ns, _PAUSE_NS)
        for (edges,) in capture.edges(wire):
            self._stretches.feed(edges)
        self._stretches.finish(wire.end_ns)
        self._sampling = sampling_of(capture, stated_ns, [self._stretches])
        self._period = period_window(timing)
        # A sender's clock may be so slow that every bit would pass for a gap, so its own period is allowed for.
        own_period_ns = sum(mean_length_ns(self._stretches.lengths_ns(level)) for level in (0, 1))
        self._gap_ns = 2 * max(self._period.max_ns, round(own_period_ns))
        pauses, wanted = self._stretches.pauses, int(chip.inverted)
        self._idle = 1 - wanted if pauses[1 - wanted] > 2 * pauses[wanted] else wanted
        self._pulses_ns = self._stretches.lengths_ns(1 - self._idle)

    def report(self) -> Report:
        timing, sampling = self._timing, self._sampling
        one_above_ns, bits_are_sure = split_pulses(timing, self._pulses_ns, sampling)
        meter = Meter([windows(timing)[kind][1] for kind in KINDS], sampling.sample_ns, one_above_ns, self._gap_ns)
        chain = CutChain(self._chip, self._starts_idle(), sampling.slack_ns, one_above_ns)
        report = Report(self._wire, sampling, chain)
        if self._idle == self._chip.inverted:
            self._play(chain, meter)
        else:
            for edges in self._whole_pulses():
                meter.feed(edges)
        meter.finish()

        self._judge_rate(report)
        period = meter.tally(KINDS.index("period"))
        sees_every_pulse = not self._may_miss_pulses(meter)
        if sees_every_pulse:
            self._judge_levels(report)
            self._judge_means(report, meter, bits_are_sure)
        if sees_every_pulse and bits_are_sure:
            report.add_chain_violations()
        else:
            cause = f"At {sampling.rate} some bits cannot be read, so the colours may be wrong."
            report.doubts.append((Verdict.TOO_COARSE, f"{cause} Capture at a higher rate."))
        # A stray pulse says nothing of the chip's name or the clock; a wrong mean or idle level does.
        is_unlike_chip = self._idle != self._chip.inverted or any(width.is_fault for width in report.widths)
        if is_unlike_chip and period and sees_every_pulse:
            self._explain(report, period[1])
        return report

    def _starts_idle(self) -> bool:
        """Whether a pause comes before the first whole pulse."""
        first_edge_ns, *later_ns = self._stretches.first_edges_ns
        if self._wire.first_level == self._idle:
            return first_edge_ns - self._wire.start_ns > self._gap_ns
        return not later_ns or later_ns[0] - first_edge_ns > self._gap_ns

    def _whole_pulses(self) -> Iterator[array[int]]:
        skip = self._wire.first_level != self._idle
        for (edges,) in self._capture.edges(self._wire):
            if skip and edges:
                skip = False
                del edges[0]
            yield edges

    def _play(self, chain: CutChain, meter: Meter) -> None:
        wire, first_edges_ns = self._wire, self._stretches.first_edges_ns
        if wire.first_level == self._idle:
            chain.advance(wire.start_ns)
        elif self._is_whole_bit(*(ns - wire.start_ns for ns in first_edges_ns[:2])):
            chain.feed([wire.start_ns, first_edges_ns[0]])  # a trigger starts the capture on a frame's first edge
        else:
            chain.advance(first_edges_ns[0])
        for edges in self._whole_pulses():
            meter.feed(edges)
            chain.feed(edges)
        chain.finish(wire.end_ns, wire.end_ns - self._stretches.last_edge_ns > self._gap_ns)

    def _is_whole_bit(self, pulse_ns: int, period_ns: int = 0) -> bool:
        least_ns = -self._sampling.slack_ns
        pulse_fits = max(self._timing.zero.margin_ns(pulse_ns), self._timing.one.margin_ns(pulse_ns)) >= least_ns
        return pulse_fits and self._period.margin_ns(period_ns) >= least_ns

    def _may_miss_pulses(self, meter: Meter) -> bool:
        """A pulse or rest shorter than a sample can fall between two.

        One that never reads as two samples may be that short. Where one was missed, two periods read as one.
        """
        timing, sample_ns = self._timing, self._sampling.sample_ns
        if sample_ns < min(timing.zero.min_ns, timing.period_ns - timing.one.max_ns):
            return False
        zero_ns, rest_ns, period_ns = (
            tally[-1] if (tally := meter.tally(KINDS.index(kind))) else 0 for kind in ("zero", "one_rest", "period")
        )
        is_short = zero_ns < 1.5 * sample_ns or 0 < rest_ns < 1.5 * sample_ns
        return is_short or 2 * sample_ns > timing.period_ns or period_ns > 1.5 * timing.period_ns

    def _judge_rate(self, report: Report) -> None:
        narrowest_ns = min(window.max_ns - window.min_ns for _, window in windows(self._timing).values() if window)
        if _SAMPLES_A_WINDOW * self._sampling.sample_ns > narrowest_ns:
            cause = f"A sample lasts {self._sampling.sample_ns:.0f} ns, and a window is only {narrowest_ns} ns wide."
            mend = f"Capture at {math.ceil(1000 * _SAMPLES_A_WINDOW / narrowest_ns)} MHz or more."
            report.doubts.append((Verdict.TOO_COARSE, f"{cause} {mend}"))

    def _judge_levels(self, report: Report) -> None:
        """The models see only whole pulses, so they miss the idle level, and a wire stuck at the start or the end."""
        if self._idle != self._chip.inverted:
            report.add_violation(
                f"the wire idles {LEVELS[self._idle]}, and a {self._chip.name} needs it {LEVELS[1 - self._idle]}: "
                "check the chip's name and inverting_buffer, and probe after the level shifter"
            )
        wire, stretches = self._wire, self._stretches
        for level, since_ns, until_ns in (
            (wire.first_level, wire.start_ns, stretches.first_edges_ns[0]),
            (stretches.level, stretches.last_edge_ns, wire.end_ns),
        ):
            if level != self._idle and until_ns - since_ns > _PAUSE_NS + self._sampling.slack_ns:
                text = f"the wire is stuck {LEVELS[1 - self._idle]} for {(until_ns - since_ns) / 1000:g} us or more"
                report.add_violation(timed(since_ns, text))

    def _judge_means(self, report: Report, meter: Meter, bits_are_sure: bool) -> None:
        for width, fault in mean_widths(meter, self._timing, self._sampling):
            is_period = width.name == "period"
            if not (bits_are_sure or is_period):
                continue
            report.widths.append(width)
            if fault:
                report.add_violation(fault)
            # A driver may set the period at the very edge of its window, and its error is next to nothing.
            elif width.margin_ns < 0 and not is_period:
                cause = f"The mean {width.name} reads {width.mean_ns:.0f} ns, too near its limit to tell."
                report.doubts.append((Verdict.TOO_COARSE, f"{cause} Capture more frames, or at another rate."))

    def _explain(self, report: Report, period_ns: float) -> None:
        suited = list(chips_that_suit(self._pulses_ns, period_ns, bool(self._idle), self._sampling))
        if suited and self._chip not in suited:
            suited.sort(key=lambda chip: chip.order != self._chip.order)
            report.notes.append(f"Is the chip's name right? The pulses suit {', '.join(chip.name for chip in suited)}.")
        if self._period.margin_ns(period_ns) < -1:
            report.notes.append(
                f"A bit takes {period_ns / self._timing.period_ns:.0%} of this chip's period. "
                "If the chip is right, the sender's clock is wrong: run `pixelbridge doctor PATCH`."
            )
