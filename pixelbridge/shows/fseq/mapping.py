"""From a show's frames to the slots of a rig's universes."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from pixelbridge._limits import SLOTS
from pixelbridge.patch.channels import ChannelRun
from pixelbridge.rig.compile import Rig
from pixelbridge.shows.fseq._copies import Copies
from pixelbridge.shows.fseq.note import StoredRun
from pixelbridge.shows.fseq.reader import Show

FULL = b"\xff"


class ShowMap:
    """Made once for a show and a rig. Dimmer and current slots are at full unless a recording holds them."""

    def __init__(self, show: Show, rig: Rig) -> None:
        is_pixel = _pixel_slots(rig)
        if show.note is None:
            # What another program put after our last pixel is padding, or another controller's pixels.
            pixel_runs = [run for run in rig.channel_runs if is_pixel[run.universe][run.address - 1]]
            runs = list(stored_runs(pixel_runs, show.header.ranges))
        else:
            patched = set(rig.universes)
            runs = [run for run in show.note if run.universe in patched]
        reached = {run.universe for run in runs}
        lit = [output for output in rig.outputs.values() if output.pixel_universes & reached]
        self.universes = tuple(sorted(reached | {run.universe for output in lit for run in output.control_runs}))

        start = {universe: place * SLOTS for place, universe in enumerate(self.universes)}
        base = bytearray(len(start) * SLOTS)
        for universe, address, slots in (run for output in rig.outputs.values() for run in output.control_runs):
            for slot in range(address - 1, address - 1 + slots):
                if universe in start and not is_pixel[universe][slot]:
                    base[start[universe] + slot] = FULL[0]
        self._base = bytes(base)
        self._copies = Copies([(run.offset, start[run.universe] + run.address - 1, run.slots) for run in runs])

    def slots(self, frame: bytes) -> bytes:
        """512 slots for each of `universes`, in their order. Any thread may call it."""
        return self._copies.apply(frame, self._base)


def stored_runs(runs: Sequence[ChannelRun], ranges: Iterable[range]) -> Iterator[StoredRun]:
    """Where the runs lie in a frame that holds these channels, less the parts that it lacks."""
    offset = 0
    for channels in ranges:
        for channel, universe, address, slots in runs:
            start = channel - 1
            first, end = max(start, channels.start), min(start + slots, channels.stop)
            if first < end:
                yield StoredRun(offset + first - channels.start, universe, address + first - start, end - first)
        offset += len(channels)


def _pixel_slots(rig: Rig) -> Mapping[int, bytearray]:
    marks: defaultdict[int, bytearray] = defaultdict(lambda: bytearray(SLOTS))
    for output in rig.outputs.values():
        for run in output.pixel_runs:
            marks[run.universe][run.address - 1 : run.last] = FULL * run.slots
    return marks
