"""The flat run of channels that DDP and show files carry, and the slots that it fills.

Every slot that a patch reads has exactly one channel. A channel may fill several slots, or none.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from pixelbridge._limits import SLOTS
from pixelbridge.errors import KeyFault, under
from pixelbridge.patch.coverage import Coverage
from pixelbridge.patch.pictures import pictures_of
from pixelbridge.patch.plan import OutputPlan, SlotRange, SlotRun


class ChannelRun(NamedTuple):
    """Neighbouring channels, and the neighbouring slots of one universe that they fill."""

    channel: int  # from 1
    universe: int
    address: int  # from 1
    slots: int


class ChannelTable:
    def __init__(self, plans: Sequence[OutputPlan]) -> None:
        """Gives out channels to the pictures in the file's order, then to the dimmer and current slots."""
        self._by_universe: defaultdict[int, list[ChannelRun]] = defaultdict(list)
        self._taken = Coverage()
        self._seen: defaultdict[int | None, Coverage] = defaultdict(Coverage)
        following = 1
        for picture in pictures_of(plans):
            runs, channel = picture.plan.runs, picture.plan.channel
            if channel is None:
                for _, run in runs.new_runs(self._seen[None]):
                    following = self._follow_on(run, following)
            else:
                with under(*picture.panels[0].table):
                    self._place(runs, channel)
                following = channel + runs.slots
        following = max((run.channel + run.slots for run in self.runs()), default=1)
        for plan in plans:
            for run in plan.control_runs:
                following = self._follow_on(run, following)

    def runs(self) -> list[ChannelRun]:
        """Sorted by channel."""
        return sorted(run for runs in self._by_universe.values() for run in runs)

    def channel_of(self, universe: int, address: int) -> int:
        """For a slot that the patch reads."""
        runs = self._by_universe[universe]
        return next(run.channel + address - run.address for run in runs if 0 <= address - run.address < run.slots)

    def _take(self, run: SlotRun) -> list[SlotRun]:
        """The parts of a run that had no channel yet."""
        base = run.universe * SLOTS
        parts = self._taken.add(range(base + run.address, base + run.last + 1))
        return [SlotRun(run.universe, part.start - base, len(part)) for part in parts]

    def _follow_on(self, run: SlotRun, channel: int) -> int:
        """Returns the channel after the last that it gave out."""
        for part in self._take(run):
            self._by_universe[run.universe].append(ChannelRun(channel, *part))
            channel += part.slots
        return channel

    def _place(self, runs: SlotRange, first_channel: int) -> None:
        # Segments that agree on this number give the same channels to any middle run that they share.
        alignment = first_channel + runs.first_slots - runs.universe * runs.middle_slots
        for offset, run in runs.new_runs(self._seen[alignment]):
            shift = first_channel + offset - run.address  # from an address to its channel
            placed = self._by_universe[run.universe]
            for other in placed:
                shared = max(run.address, other.address)
                if other.channel - other.address != shift and shared <= min(run.last, other.address + other.slots - 1):
                    raise KeyFault(
                        ("channel",),
                        f"This makes universe {run.universe}, slot {shared} channel {shared + shift}, but an earlier "
                        f"segment has made it channel {self.channel_of(run.universe, shared)}. "
                        "Use a free universe or address here, or remove channel to show the same as that segment.",
                    )
            placed += [ChannelRun(part.address + shift, *part) for part in self._take(run)]
