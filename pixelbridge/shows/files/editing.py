"""Trims a show, and finds where it repeats. Both read it frame by frame."""

from array import array
from math import inf

from pixelbridge.shows.files._prints import Prints
from pixelbridge.shows.files.draft import Draft
from pixelbridge.shows.fseq.faults import ShowError
from pixelbridge.shows.fseq.note import NOTE_CODE, pack_note
from pixelbridge.shows.fseq.reader import Show
from pixelbridge.shows.fseq.writer import Writer

MAX_SEARCHED_FRAMES = 150_000  # over an hour at 40 a second, and 10 MB of prints
_SAMPLED_CHANGES = 256
# A lag's score is its mismatch as a share of the mean mismatch of all shorter lags.
_WORST_SCORE = 0.1
_AS_GOOD = 0.005


def frames_between(show: Show, from_s: float, until_s: float | None) -> range:
    """To the nearest step. With no `until_s`, it runs to the end."""
    step_s = show.header.step_ms / 1000
    return range(round(from_s / step_s), show.header.frames if until_s is None else round(until_s / step_s))


def trim(show: Show, draft: Draft, frames: range) -> None:
    """Keeps these frames, counted from 0, as the draft's show. That may be the show that is read."""
    header = show.header
    with draft:
        if not 0 <= frames.start < frames.stop <= header.frames:
            raise ShowError(f"Keep at least one frame, within the show's {header.seconds:g} s.")
        # Other variable headers are dropped: the audio would be out of step, and some point into the old file.
        variables = {} if show.note is None else {NOTE_CODE: pack_note(show.note)}
        writer = Writer(draft, header.frame_bytes, header.step_ms, header.sparse, variables)
        for index in frames:
            writer.add(show.frame(index))
        writer.finish()
        draft.keep()


def find_loop(show: Show) -> range | None:
    """Frames that loop with no seam, or None. The show must hold them one and a half times, less any still ends."""
    count = min(show.header.frames, MAX_SEARCHED_FRAMES)
    prints = Prints(count)
    for index in range(count):
        prints.add(show.frame(index))
    changes = array("i", (index for index in range(1, count) if prints.difference(index - 1, index)))
    if len(changes) < 3:
        return None
    start, end = changes[0], changes[-1]
    # A show that mostly stands still matches itself at any lag, so only the frames beside a change are compared.
    # They are picked by the golden ratio, since an even stride could keep in step with the show.
    picked = changes
    if len(changes) > _SAMPLED_CHANGES:
        picked = array("i", (changes[int(turn * 0.6180339887 % 1 * len(changes))] for turn in range(_SAMPLED_CHANGES)))
    samples = array("i", sorted({index - side for index in picked for side in (0, 1)}))
    period = _period(prints, samples, start, end)
    if period is None:
        return None
    first = min(range(start, end - period), key=lambda index: prints.difference(index, index + period))
    return range(first, first + period)


def _period(prints: Prints, samples: "array[int]", start: int, end: int) -> int | None:
    exact, scores = array("d", [inf]), array("d", [inf])  # by lag
    total = 0.0
    for lag in range(1, (end - start) * 2 // 3 + 1):
        mismatch = prints.mismatch(samples, lag, start, end)
        if mismatch is None:
            break
        if lag > 1 and total and not mismatch[0]:
            return lag
        total += mismatch[0]
        exact.append(mismatch[0])
        # A shift of one frame explains too much of a lag of one or two.
        scores.append(mismatch[1] * lag / total if total and lag > 2 else inf)
    if (best := min(scores)) > _WORST_SCORE:
        return None
    lag = next(lag for lag, score in enumerate(scores) if score <= 2 * best + _AS_GOOD)
    while lag + 1 < len(exact) and exact[lag + 1] < exact[lag]:
        lag += 1
    return lag
