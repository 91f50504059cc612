"""Shows in memory, and recordings of made-up frames."""

import os

from pixelbridge.shows.files.draft import Draft
from pixelbridge.shows.files.recorder import Recorder
from pixelbridge.shows.fseq.reader import Show

MS = 1_000_000


def show_of(data):
    descriptor = os.memfd_create("show")
    os.write(descriptor, data)
    return Show(os.fdopen(descriptor, "rb"))


def frames_of(show):
    return [show.frame(index) for index in range(show.header.frames)]


def merged(time_ms, levels, unheard=()):
    """`levels` holds the first slots of each universe."""
    universes = tuple(sorted(levels))
    slots = b"".join(bytes(levels[each]).ljust(512, b"\0") for each in universes)
    return round(time_ms * MS), universes, slots, frozenset(unheard)


def record(path, rig, frames, **how):
    recorder = Recorder(Draft(path), rig, 0, **how)
    for frame in frames:
        recorder.add([frame], frame[0])
    return recorder.finish(frames[-1][0])
