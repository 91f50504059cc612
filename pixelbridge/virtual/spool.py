"""Keeps the buffers of a run on disk, and gives them back as frames in time order."""

import heapq
import os
import struct
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from pixelbridge.outputs.plan import PortPlan
from pixelbridge.outputs.wave import Scanout

_RECORD = struct.Struct("=Iq?I")  # track number, start_ns, same buffer as before, bytes that follow


class Frame(NamedTuple):
    start_ns: int
    plan: PortPlan
    data: bytes


@dataclass
class _Track:
    """The buffers sent under one plan. A reload starts another track."""

    number: int
    plan: PortPlan
    first_offset: int
    end_offset: int = 0
    last_data: bytes | None = None
    stop_ns: int | None = None


class Spool:
    def __init__(self, folder: Path | None) -> None:
        self._file = tempfile.TemporaryFile(dir=folder, buffering=0)  # noqa: SIM115 (open until `close`)
        self._size = 0
        self._tracks: list[_Track] = []
        self._running: dict[int, _Track] = {}  # by the id of the plan, which the track keeps alive

    @property
    def plans(self) -> list[PortPlan]:
        return [track.plan for track in self._tracks]

    def add(self, plan: PortPlan, start_ns: int, data: bytes) -> None:
        track = self._running.get(id(plan)) or self._start_track(plan, start_ns)
        same = data == track.last_data
        stored = b"" if same else data
        # The size moves only once the record is whole, so a full disk spoils nothing before it.
        offset = self._write(_RECORD.pack(track.number, start_ns, same, len(stored)), self._size)
        self._size = track.end_offset = self._write(stored, offset)
        track.last_data = data

    def stop(self, plan: PortPlan, stop_ns: int) -> None:
        if track := self._running.pop(id(plan), None):
            track.stop_ns = stop_ns
            track.last_data = None

    def frames(self, end_ns: int) -> Iterator[Frame]:
        """Every frame, with the refreshes that a Scanout starts by itself before `end_ns`."""
        tracks = (self._track_frames(track, end_ns) for track in self._tracks)
        return heapq.merge(*tracks, key=lambda frame: frame.start_ns)

    def close(self) -> None:
        self._file.close()

    def _start_track(self, plan: PortPlan, start_ns: int) -> _Track:
        for track in list(self._running.values()):
            if _takes_over(plan, track.plan):
                self.stop(track.plan, start_ns)
        track = self._running[id(plan)] = _Track(len(self._tracks), plan, self._size)
        self._tracks.append(track)
        return track

    def _write(self, data: bytes, offset: int) -> int:
        while data:
            written = os.pwrite(self._file.fileno(), data, offset)
            data, offset = data[written:], offset + written
        return offset

    def _track_frames(self, track: _Track, end_ns: int) -> Iterator[Frame]:
        frame = None
        for following in self._stored_frames(track):
            yield from _refreshes(frame, following.start_ns - track.plan.frame_ns)
            yield following
            frame = following
        last_start_ns = end_ns - 1 if track.stop_ns is None else track.stop_ns - track.plan.frame_ns
        yield from _refreshes(frame, last_start_ns)

    def _stored_frames(self, track: _Track) -> Iterator[Frame]:
        offset, data = track.first_offset, b""
        while offset < track.end_offset:
            number, start_ns, same, size = _RECORD.unpack(os.pread(self._file.fileno(), _RECORD.size, offset))
            offset += _RECORD.size
            if number == track.number:
                data = data if same else os.pread(self._file.fileno(), size, offset)
                yield Frame(start_ns, track.plan, data)
            offset += size


def _takes_over(new: PortPlan, old: PortPlan) -> bool:
    """Whether the two share an output, or the one display port that a Pi has."""
    if isinstance(new.wave, Scanout) and isinstance(old.wave, Scanout):
        return True
    return not {strip.name for strip in new.strips}.isdisjoint(strip.name for strip in old.strips)


def _refreshes(frame: Frame | None, last_start_ns: int) -> Iterator[Frame]:
    if frame and isinstance(frame.plan.wave, Scanout):
        step_ns = frame.plan.frame_ns
        for start_ns in range(frame.start_ns + step_ns, last_start_ns + 1, step_ns):
            yield frame._replace(start_ns=start_ns)
