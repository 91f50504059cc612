"""Where a recording keeps each slot of a rig."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from pixelbridge import __version__
from pixelbridge._limits import SLOTS
from pixelbridge.patch.channels import ChannelRun
from pixelbridge.rig.compile import Rig
from pixelbridge.shows.fseq._copies import Copies
from pixelbridge.shows.fseq.header import MAX_FRAME_BYTES, MAX_HEADER_BYTES, MAX_RANGES, SPARSE_CHANNELS, header_bytes
from pixelbridge.shows.fseq.mapping import FULL, stored_runs
from pixelbridge.shows.fseq.note import MAX_RUNS, NOTE_CODE, StoredRun, pack_note

_SPARSE_GAP = 4096  # fewer unused channels than this are stored as zeros


@dataclass(frozen=True)
class Layout:
    runs: tuple[StoredRun, ...]
    sparse: tuple[range, ...]
    variables: Mapping[bytes, bytes]
    unheard_frame: bytes  # what the rig shows before any console is heard: black, at the patch's currents
    is_by_channel: bool  # False if the rig's channels do not fit the format, and it holds whole universes

    def gatherer(self, universes: Sequence[int], left_out: Collection[int]) -> Copies:
        """Lays the slots of these universes, 512 for each, over a stored frame."""
        start = {universe: place * SLOTS for place, universe in enumerate(universes) if universe not in left_out}
        runs = [run for run in self.runs if run.universe in start]
        return Copies([(start[run.universe] + run.address - 1, run.offset, run.slots) for run in runs])


def lay_out(rig: Rig) -> Layout:
    channel_runs = _one_slot_a_channel(rig.channel_runs)
    ranges = _ranges(channel_runs)
    if ranges[-1].stop <= SPARSE_CHANNELS and sum(map(len, ranges)) <= MAX_FRAME_BYTES:
        layout = _layout(rig, tuple(stored_runs(channel_runs, ranges)), ranges, is_by_channel=True)
        if len(layout.runs) <= MAX_RUNS and header_bytes(layout.sparse, layout.variables) <= MAX_HEADER_BYTES:
            return layout
    whole = tuple(StoredRun(place * SLOTS, universe, 1, SLOTS) for place, universe in enumerate(rig.output_universes))
    return _layout(rig, whole, [range(len(whole) * SLOTS)], is_by_channel=False)


def _layout(rig: Rig, runs: tuple[StoredRun, ...], ranges: list[range], *, is_by_channel: bool) -> Layout:
    frame = bytearray(sum(map(len, ranges)))
    for current in filter(None, (output.current_from for output in rig.outputs.values())):
        for run in runs:
            first, end = max(run.address, current.address), min(run.address + run.slots, current.last + 1)
            if run.universe == current.universe and first < end:
                frame[run.offset + first - run.address : run.offset + end - run.address] = FULL * (end - first)
    sparse = () if ranges == [range(len(frame))] else tuple(ranges)
    variables = {b"sp": f"pixelbridge {__version__}\0".encode(), NOTE_CODE: pack_note(runs)}
    return Layout(runs, sparse, variables, bytes(frame), is_by_channel)


def _one_slot_a_channel(runs: Sequence[ChannelRun]) -> list[ChannelRun]:
    """A console may send different levels to slots that share a channel, so all but the first move to the end."""
    kept, moved = [], []
    free, after_all = 1, max(run.channel + run.slots for run in runs)
    for channel, universe, address, slots in runs:
        shared = min(slots, max(0, free - channel))
        if shared:
            moved.append(ChannelRun(after_all, universe, address, shared))
            after_all += shared
        if shared < slots:
            kept.append(ChannelRun(channel + shared, universe, address + shared, slots - shared))
            free = channel + slots
    return kept + moved


def _ranges(runs: Sequence[ChannelRun]) -> list[range]:
    """The channels to store, from 0: all up to the last, less the widest gaps."""
    used = [range(0), *(range(run.channel - 1, run.channel - 1 + run.slots) for run in runs)]
    gaps = [range(one.stop, other.start) for one, other in pairwise(used) if other.start - one.stop >= _SPARSE_GAP]
    widest = sorted(gaps, key=len, reverse=True)[: MAX_RANGES - 1]
    edges = sorted([0, used[-1].stop, *(edge for gap in widest for edge in (gap.start, gap.stop))])
    return [range(start, stop) for start, stop in zip(edges[::2], edges[1::2], strict=True) if start < stop]
