"""From a capture file and a chip to a report."""

from collections.abc import Iterator
from pathlib import Path

from pixelbridge.analyser import wires
from pixelbridge.analyser.clocked import judge_clocked
from pixelbridge.analyser.files.opening import open_capture
from pixelbridge.analyser.notes import notes
from pixelbridge.analyser.one_wire import OneWireJudge
from pixelbridge.analyser.report import Report, Verdict
from pixelbridge.encoders.profile import Chip
from pixelbridge.errors import UserError


def judge(
    path: Path, chip: Chip, wire_name: str | None = None, clock_name: str | None = None, sample_ns: float | None = None
) -> Report:
    if chip.timing and clock_name is not None:
        raise UserError(f"A {chip.name} has no clock wire. Leave out --clock.")
    try:
        capture = open_capture(path, sample_ns)
        if sample_ns and capture.sample_ns and sample_ns < 0.999 * capture.sample_ns:
            raise UserError(f"{path} says that it was sampled at {1000 / capture.sample_ns:g} MHz. Leave out --rate.")
        found = capture.survey()
        if chip.timing:
            wire = wires.data_wire(path, found, wire_name)
            report = OneWireJudge(capture, wire, chip, chip.timing, sample_ns).report()
        else:
            report = judge_clocked(capture, *wires.data_and_clock(path, found, wire_name, clock_name), chip, sample_ns)
    except OSError as error:
        raise UserError(f"Cannot read {path}: {error.strerror}. Name a whole capture that you may read.") from None
    report.doubts += ((Verdict.INCOMPLETE, text) for text in _lacks(report))
    report.notes += notes(report)
    return report


def _lacks(report: Report) -> Iterator[str]:
    for wire in (report.wire, report.clock):
        if wire and wire.has_hole:
            yield (
                f'"{wire.name}" has no level at {wire.end_ns / 1e6:.6f} ms (x, z or a gap in the capture), '
                "and nothing after that is judged. Capture again, or export a stretch without a gap."
            )
    if not report.chain.whole_frames and not report.violation_count:
        yield "The capture holds no whole frame. Capture for longer: a tenth of a second is enough for most strips."
