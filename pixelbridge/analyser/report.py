"""What a capture shows of a wire, and the verdict."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import StrEnum

from pixelbridge.analyser.chain import CutChain
from pixelbridge.analyser.files.capture import Wire
from pixelbridge.analyser.sampling import Sampling
from pixelbridge.analyser.widths import Width


class Verdict(StrEnum):
    IN_SPEC = "in spec"
    OUT_OF_SPEC = "out of spec"
    TOO_COARSE = "too coarse to judge"
    INCOMPLETE = "too little to judge"


@dataclass
class Report:
    wire: Wire
    sampling: Sampling
    chain: CutChain
    clock: Wire | None = None
    widths: list[Width] = field(default_factory=list)
    violations: list[str] = field(default_factory=list)  # the first of violation_count
    violation_count: int = 0
    doubts: list[tuple[Verdict, str]] = field(default_factory=list)  # why it cannot be called in spec, and the mend
    notes: list[str] = field(default_factory=list)

    def add_violation(self, text: str) -> None:
        self.violations.append(text)
        self.violation_count += 1

    def add_chain_violations(self) -> None:
        self.violations += self.chain.violations
        self.violation_count += self.chain.violation_count

    @property
    def verdict(self) -> Verdict:
        """A fault that the capture proves stands, whatever else it cannot show."""
        if self.violation_count:
            return Verdict.OUT_OF_SPEC
        return self.doubts[0][0] if self.doubts else Verdict.IN_SPEC
