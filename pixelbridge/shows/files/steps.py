"""Puts frames that come at any time onto a fixed step. It does no I/O and reads no clock."""

from collections.abc import Callable

MAX_LAG_STEPS = 4
_MAX_REPEAT_LAG_STEPS = 1


class Stepper:
    """A frame takes the nearest step, or the next free one, so jitter loses no frame.

    A frame that would lag by more than MAX_LAG_STEPS replaces the one before, so a fast console keeps its tempo.
    A frame that changes nothing gives way sooner, so that a second sender which stands still leaves room for jitter.
    A step with no frame of its own repeats the last.
    """

    def __init__(self, step_ms: int, start_ns: int, first: bytes, emit: Callable[[bytes], None]) -> None:
        self._step_ns, self._start_ns, self._emit = step_ms * 1_000_000, start_ns, emit
        self._held, self._held_step = first, 0
        self._emitted = 0
        self.merged = 0  # frames that a later one replaced

    def add(self, time_ns: int, frame: bytes) -> None:
        nearest = self._nearest(time_ns)
        step = max(nearest, self._held_step + 1, self._emitted)
        if step - nearest > _MAX_REPEAT_LAG_STEPS and frame == self._held:
            return
        if step - nearest > MAX_LAG_STEPS and self._emitted <= self._held_step:
            self.merged += 1
        else:
            self._emit_until(step)
            self._held_step = step
        self._held = frame

    def advance(self, now_ns: int) -> None:
        """Emits the steps that no frame from now on can take."""
        self._emit_until(self._nearest(now_ns))

    def finish(self, now_ns: int) -> None:
        self._emit_until(max(self._nearest(now_ns), self._held_step + 1))

    def _nearest(self, time_ns: int) -> int:
        return (time_ns - self._start_ns + self._step_ns // 2) // self._step_ns

    def _emit_until(self, step: int) -> None:
        while self._emitted < step:
            self._emit(self._held)
            self._emitted += 1
