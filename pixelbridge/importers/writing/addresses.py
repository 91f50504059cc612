"""Finds the universe, address and packing at which a run of the old controller's channels arrives."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from pixelbridge._limits import SLOTS
from pixelbridge.importers.old_rig import Universe


class Span(NamedTuple):
    """Incoming pixels that one segment can address."""

    pixels: range
    packing: dict[str, Any] | None  # None where no universe brings them


class Addresses:
    def __init__(self, universes: Sequence[Universe]) -> None:
        self._universes = sorted((each for each in universes if each.slots), key=lambda each: each.channel)
        self._channels = [each.channel for each in self._universes]

    def keys(self, channel: int) -> dict[str, Any]:
        """The universe and address of a channel that lies in a span with a packing."""
        universe = self._universes[bisect_right(self._channels, channel) - 1]
        address = universe.address + channel - universe.channel
        return {"universe": universe.number} | ({"address": address} if address > 1 else {})

    def spans(self, channel: int, pixel_slots: int, pixels: range) -> Iterator[Span]:
        """Cuts pixels, of which number 0 lies at `channel`, wherever the universes jump or change their size."""
        start = pixels.start
        while start < pixels.stop:
            first = channel + start * pixel_slots
            count, packing = self._longest(first, pixel_slots, pixels.stop - start)
            yield Span(range(start, start + count), packing)
            start += count

    def _longest(self, channel: int, pixel_slots: int, pixels: int) -> tuple[int, dict[str, Any] | None]:
        index = bisect_right(self._channels, channel) - 1
        wanted = pixels * pixel_slots
        if index >= 0:
            universe = self._universes[index]
            size = universe.address - 1 + universe.slots
            whole = self._reach(index, channel, wanted, SLOTS, pixel_slots) // pixel_slots
            split = self._reach(index, channel, wanted, size, 1) // pixel_slots
            if split > whole:
                return split, {"packing": "channels"} | ({"universe_size": size} if size < SLOTS else {})
            if whole:
                return whole, {}
        if index + 1 == len(self._channels):
            return pixels, None
        return min(pixels, -((channel - self._channels[index + 1]) // pixel_slots)), None

    def _reach(self, index: int, channel: int, wanted: int, size: int, unsplit: int) -> int:
        """How many channels a segment reads rightly that uses `size` slots a universe and splits no `unsplit`."""
        reached = 0
        while True:
            universe = self._universes[index]
            offset = channel + reached - universe.channel
            held, room = max(0, universe.slots - offset), max(0, size - (universe.address - 1 + offset))
            room -= room % unsplit
            reached += min(held, room)
            following = self._universes[index + 1 : index + 2]
            goes_on = [(each.number, each.channel, each.address) for each in following] == [
                (universe.number + 1, channel + reached, 1)
            ]
            if reached >= wanted or held != room or not room or not goes_on:
                return min(reached, wanted)
            index += 1
