"""The chip models behind a capture, which knows no strip's length and may start and end inside a frame."""

from pixelbridge.encoders.profile import Chip, Framing
from pixelbridge.virtual.chain import Chain
from pixelbridge.virtual.registers import Registers
from pixelbridge.virtual.violations import Violations

MAX_PIXELS = 65536


class CutChain(Chain):
    """A frame that the start or end of the capture may have cut is left out, unless its length shows it whole.

    It is whole if it is as long as its neighbour. It is also whole if the chips find no fault in its form, and
    either it has no neighbour or a pause follows it.
    """

    def __init__(self, chip: Chip, starts_idle: bool, slack_ns: int = 0, one_above_ns: int | None = None) -> None:
        super().__init__(chip, MAX_PIXELS, slack_ns=slack_ns, one_above_ns=one_above_ns)
        self.whole_frames = 0
        self.cut_frames = 0
        self.highest_ma: float = 0
        self.is_overrun = False
        self._start_is_seen = starts_idle
        self._has_ended = False
        self._ends_idle = False
        self._first: tuple[bytes, int, int] | None = None  # waits to be compared with the second
        self._last_bits = 0

    @property
    def chips_reached(self) -> int:
        return self._registers.chips_reached

    def finish(self, end_ns: int, ends_idle: bool) -> None:
        """`ends_idle` says that the last pause is too long to be one between two bits."""
        self.advance(end_ns)
        self._has_ended, self._ends_idle = True, ends_idle
        self._reader.flush(end_ns)
        if self._first:
            self._take(*self._first, is_whole=self._is_sound(*self._first[:2]))

    def on_frame(self, data: bytes, bits: int, time_ns: int) -> None:
        # An APA102 frame is found by its start frame, so its start is always seen.
        if not self._start_is_seen and self.chip.framing is not Framing.APA102:
            self._start_is_seen = True
            self._first = data, bits, time_ns
            return
        self._start_is_seen = True
        if self._first:
            self._take(*self._first, is_whole=self._first[1] == bits)
            self._first = None
        is_whole = not self._has_ended or bits == self._last_bits
        if not is_whole and (self._ends_idle or not self.whole_frames):
            is_whole = self._is_sound(data, bits)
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
        self.whole_frames += 1
        self._last_bits = bits
        self.is_overrun |= bits // 8 > len(data)
        super().on_frame(data, bits, time_ns)
        if self.chip.current:
            self.highest_ma = max(self.highest_ma, self._registers.highest_ma)
