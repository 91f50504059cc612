"""What a capture of any format offers. Each reading goes through the file again, so none holds it in memory."""

from __future__ import annotations

from abc import ABC, abstractmethod
from array import array
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from pixelbridge.analyser.files._tracks import Tracks
from pixelbridge.errors import UserError

BLOCK_BYTES = 1 << 16
MAX_WIRES = 4096


class Wire(NamedTuple):
    number: int
    names: tuple[str, ...]  # the first is shown, and any may be asked for
    edges: int
    first_level: int | None  # None if it is never high or low
    start_ns: int
    end_ns: int
    has_hole: bool  # its level is unknown from end_ns, and known again later

    @property
    def name(self) -> str:
        return self.names[0]


class Capture(ABC):
    def __init__(self, path: Path) -> None:
        self.path = path
        self.names: list[tuple[str, ...]] = []
        self.sample_ns: float | None = None  # where the file says it
        self.tick_ns: float = 1  # its times are rounded to this

    @abstractmethod
    def _scan(self, tracks: Tracks) -> Iterator[None]:
        """Writes the whole file to `tracks`, and yields after each block."""

    def survey(self) -> list[Wire]:
        if not self.names:
            raise UserError(f"{self.path} holds no digital wire. Capture again with a logic channel switched on.")
        if len(self.names) > MAX_WIRES:
            raise UserError(f"{self.path} has over {MAX_WIRES} wires. Export only those that you need.")
        tracks = Tracks(len(self.names), ())
        for _ in self._scan(tracks):
            pass
        tracks.finish()
        return [Wire(number, names, *tracks.summary(number)) for number, names in enumerate(self.names)]

    def edges(self, *wires: Wire) -> Iterator[list[array[int]]]:
        """For one stretch of time after another, when each of these wires toggles, in ns."""
        numbers = [wire.number for wire in wires]
        tracks = Tracks(len(self.names), numbers)
        for _ in self._scan(tracks):
            yield [tracks.take(number) for number in numbers]
        tracks.finish()
        yield [tracks.take(number) for number in numbers]

    def damaged(self, cause: object, line: int | None = None) -> UserError:
        place = f"{self.path}:{line}" if line else self.path
        return UserError(f"{place} is damaged or cut short: {cause}. Save it again from the analyser's program.")
