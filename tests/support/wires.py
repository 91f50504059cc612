"""The frames that a Stage has put on a wire, read by the datasheet decoder instead of the chip models."""

from itertools import pairwise

from pixelbridge.virtual.trace import idle_levels, trace
from tests.support.datasheets import decode


def frames_on(stage, name="strip"):
    """Leaves out a display's repeats of a buffer."""
    frames = []
    for plan, start_ns, buffer in stage.sent:
        for strip in plan.strips:
            if strip.name == name:
                frames += decode(strip.chip.name, idle_levels(plan)[name], trace(plan, buffer, start_ns)[name])
    return frames


def gaps_ns(frames):
    return [after.start_ns - before.end_ns for before, after in pairwise(frames)]
