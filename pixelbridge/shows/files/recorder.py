"""Records merged frames as a show. The caller brings the frames and the times, and no clock is read here."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Literal, NamedTuple

from pixelbridge.rig.compile import Rig
from pixelbridge.shows.files.draft import Draft
from pixelbridge.shows.files.steps import Stepper
from pixelbridge.shows.fseq.faults import ShowError
from pixelbridge.shows.fseq.header import STEPS_MS
from pixelbridge.shows.fseq.layout import lay_out
from pixelbridge.shows.fseq.writer import Writer

STEP_MS = 25
COMMIT_MS = 1000
_PRESENT_NS = 100_000_000  # a first frame that comes this soon is the look that was already there

Frame = tuple[int, tuple[int, ...], bytes, frozenset[int]]
"""A MergedFrame: its time in nanoseconds, its universes, 512 slots for each, and those that no console has sent.

The current slots of an unheard universe mean the patch's current.
"""


class Progress(NamedTuple):
    name: str | None  # of the file that holds it, once there is one
    state: Literal["waiting", "recording", "finished", "stopped"]  # stopped by itself, or with nothing to keep
    frames: int
    seconds: float
    size_bytes: int
    merged: int  # frames that came faster than the step, and gave way to the next
    problem: str | None  # why it stopped
    notes: tuple[str, ...]


class Recorder:
    """For one thread, which waits for the card in `add` and `finish`. Any thread may read `progress`.

    Only making one raises a ShowError. A later fault stops it, keeps what was recorded, and shows in `progress`.
    """

    def __init__(self, draft: Draft, rig: Rig, now_ns: int, *, step_ms: int = STEP_MS, at_change: bool = False) -> None:
        """Takes the draft over."""
        try:
            if step_ms not in STEPS_MS:
                raise ShowError(f"A show cannot have a step of {step_ms} ms. Use {STEPS_MS[0]} to {STEPS_MS[-1]}.")
            self._layout = layout = lay_out(rig)
            self._writer = Writer(draft, len(layout.unheard_frame), step_ms, layout.sparse, layout.variables)
        except BaseException:
            draft.close()
            raise
        self._draft, self._step_ms = draft, step_ms
        self._armed_ns = now_ns if at_change else None
        self._frame = layout.unheard_frame
        self._has_heard = self._is_over = False
        self._stepper: Stepper | None = None
        self._sources: tuple[tuple[int, ...], frozenset[int]] = tuple(rig.output_universes), frozenset()
        self._gatherer = layout.gatherer(*self._sources)
        self._problem: str | None = None
        self._notes: list[str] = []
        if not layout.is_by_channel:
            self._notes.append("The patch's channels do not fit an FSEQ file, so the show holds whole universes.")

    @property
    def progress(self) -> Progress:
        writer, stepper = self._writer, self._stepper
        frames = writer.committed_frames if self._is_over else writer.frames
        return Progress(
            name=self._draft.shown_name,
            state=("stopped" if self._problem else "finished")
            if self._is_over
            else ("recording" if stepper else "waiting"),
            frames=frames,
            seconds=frames * self._step_ms / 1000,
            size_bytes=writer.size_bytes,
            merged=stepper.merged if stepper else 0,
            problem=self._problem,
            notes=tuple(self._notes),
        )

    def add(self, frames: Iterable[Frame], now_ns: int) -> bool:
        """Returns whether it goes on. Call it at least twice a second, with a time read before taking the frames."""
        if self._is_over:
            return False
        with self._stopping_at_a_fault():
            for time_ns, universes, slots, left_out in frames:
                is_new_patch = self._has_heard and universes != self._sources[0]
                if (universes, left_out) != self._sources:
                    self._follow(universes, left_out)
                frame = self._gatherer.apply(slots, self._frame)
                # The log opens a new patch with the present look, which the console did not send again.
                if not is_new_patch or frame != self._frame:
                    self._take(time_ns, frame)
            if self._stepper:
                self._stepper.advance(now_ns)
            self._commit_if_due()
        return not self._is_over

    def finish(self, now_ns: int) -> Progress:
        """Ends the show at this time, and puts it in place of any older one of its name."""
        if not self._is_over:
            with self._stopping_at_a_fault():
                if not self._stepper:
                    cause = "nothing changed" if self._has_heard else "no console was heard"
                    raise ShowError(f"Nothing was recorded, since {cause}. Run the console, and record again.")
                self._stepper.finish(now_ns)
                self._writer.finish()
                self._draft.keep()
                self._is_over = True
        return self.progress

    def _follow(self, universes: tuple[int, ...], left_out: frozenset[int]) -> None:
        note = "The patch's universes changed. New ones are not recorded, and those that went keep their last levels."
        if universes != self._sources[0] and note not in self._notes:
            self._notes.append(note)
        self._sources = universes, left_out
        self._gatherer = self._layout.gatherer(universes, left_out)

    def _take(self, time_ns: int, frame: bytes) -> None:
        if self._stepper:
            self._stepper.add(time_ns, frame)
        elif self._begins(time_ns, frame):
            self._stepper = Stepper(self._step_ms, time_ns, frame, self._writer.add)
        self._frame, self._has_heard = frame, True

    def _begins(self, time_ns: int, frame: bytes) -> bool:
        if self._armed_ns is None:
            return True
        return frame != self._frame and (self._has_heard or time_ns - self._armed_ns > _PRESENT_NS)

    def _commit_if_due(self) -> None:
        writer = self._writer
        if (writer.frames - writer.committed_frames) * self._step_ms >= COMMIT_MS:
            writer.commit()
            self._draft.reveal()
            # Stopping while there is room for two more commits lets the file end in good order.
            self._draft.need_room(2 * len(self._frame) * -(-COMMIT_MS // self._step_ms))

    @contextmanager
    def _stopping_at_a_fault(self) -> Iterator[None]:
        try:
            yield
        except ShowError as error:
            self._problem = str(error)
            # What was recorded is kept, but being cut short, it does not replace an older show.
            with suppress(ShowError):
                self._writer.finish()
            with self._draft, suppress(ShowError):
                if self._writer.committed_frames:
                    self._draft.reveal()
            self._is_over = True


def save_look(draft: Draft, rig: Rig, frame: Frame) -> None:
    """Keeps one frame as a show."""
    time_ns = frame[0]
    recorder = Recorder(draft, rig, time_ns)
    recorder.add([frame], time_ns)
    if problem := recorder.finish(time_ns).problem:
        raise ShowError(problem)
