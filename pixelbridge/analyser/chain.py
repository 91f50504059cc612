"""The chip models behind a capture, which knows no strip's length and may start and end inside a frame."""

from pixelbridge.encoders.profile import Chip, Framing
from pixelbridge.virtual.chain import Chain
from pixelbridge.virtual.registers import Registers
from pixelbridge.virtual.violations import Violations

MAX_PIXELS = 65536


class CutChain(Chain):
    """A frame that the start or end of the capture may have cut is left out, unless its length shows it whole.

    Such a frame is whole if it is as long as a neighbour that is whole. It is also taken if the chips find no fault
    in its form and a pause follows it. Where the capture holds nothing better, its form alone must do, and
    `has_unsure_frame` says so.
    """

    def __init__(self, chip: Chip, starts_idle: bool, slack_ns: int = 0, one_above_ns: int | None = None) -> None:
        super().__init__(chip, MAX_PIXELS, slack_ns=slack_ns, one_above_ns=one_above_ns)
        self.whole_frames = 0
        self.cut_frames = 0
        self.highest_ma: float = 0
        self.is_overrun = False
        self.has_unsure_frame = False
        self.uneven_ns: int | None = None  # when a frame first differed in length from the one before
        self.mixed_ns: int | None = None  # when a frame first held both colours and current commands
        self._start_is_seen = starts_idle
        self._has_ended = False
        self._end_is_seen = True
        self._first: tuple[bytes, int, int] | None = None  # waits to be compared with the second
        self._last_bits = 0

    @property
    def chips_reached(self) -> int:
        return self._registers.chips_reached

    def finish(self, end_ns: int, ends_idle: bool) -> None:
        """`ends_idle` says that the last pause is too long to be one between two bits."""
        self.advance(end_ns)
        self._has_ended, self._end_is_seen = True, ends_idle
        self._reader.flush(end_ns)
        if self._first:
            self.has_unsure_frame = self._is_sound(*self._first[:2])
            self._take(*self._first, is_whole=self.has_unsure_frame)

    def on_frame(self, data: bytes, bits: int, time_ns: int) -> None:
        # An APA102 frame is found by its start frame, so its start is always seen.
        if not self._start_is_seen and self.chip.framing is not Framing.APA102:
            self._start_is_seen = True
            self._first = data, bits, time_ns
            return
        self._start_is_seen = True
        matches_first = self._first is not None and self._first[1] == bits
        if not self._has_ended or bits == self._last_bits:
            is_whole = True
        elif self._end_is_seen:
            is_whole = matches_first or self._is_sound(data, bits)
        else:
            is_whole = self.has_unsure_frame = not self.whole_frames and self._is_sound(data, bits)
        if self._first:
            self._take(*self._first, is_whole=is_whole and matches_first)
            self._first = None
        self._take(data, bits, time_ns, is_whole)

    def on_fault(self, kind: str, time_ns: int, measured: int) -> None:
        if kind == "start_frame" and not self._start_is_seen:
            self.cut_frames += 1
        else:
            super().on_fault(kind, time_ns, measured)

    def _is_sound(self, data: bytes, bits: int) -> bool:
        faults = Violations(self.chip)
        return Registers(self.chip, MAX_PIXELS, faults).latch(data, bits, 0) and not faults.count

    def _take(self, data: bytes, bits: int, time_ns: int, is_whole: bool) -> None:
        if not is_whole:
            self.cut_frames += 1
            return
        if self.whole_frames and bits != self._last_bits:
            self.uneven_ns = self.uneven_ns or time_ns
        self.whole_frames += 1
        self._last_bits = bits
        self.is_overrun |= bits // 8 > len(data)
        frames, current_frames = self.frames, self.current_frames
        super().on_frame(data, bits, time_ns)
        if self.frames > frames and self.current_frames > current_frames:
            self.mixed_ns = self.mixed_ns or time_ns
        if self.chip.current:
            self.highest_ma = max(self.highest_ma, self._registers.highest_ma)
