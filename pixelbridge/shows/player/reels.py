"""One show, colour or test pattern, as the slots of one rig at any position."""

from array import array
from typing import NamedTuple, Protocol

from pixelbridge._limits import SLOTS
from pixelbridge.patch.painting import Universes, paint
from pixelbridge.patch.patterns import Pattern
from pixelbridge.rig.compile import Rig
from pixelbridge.shows.fseq.faults import ShowError
from pixelbridge.shows.fseq.mapping import ShowMap
from pixelbridge.shows.fseq.reader import Show

NEVER = 1 << 61
TURN_NS = 10_000_000_000  # how long a look, a colour or a pattern lasts in a list
AHEAD_NS = 2_000_000_000
_AHEAD_BYTES = 8 << 20
_AHEAD_FRAMES = 250
_PATTERN_STEP_NS = 40_000_000
_PATTERN_PIXELS = 4000  # Python paints patterns, so a rig gets a longer step for each so many pixels


class Levels(NamedTuple):
    universes: "array[int]"  # in rising order
    slots: bytes  # 512 for each


class Reel(Protocol):
    length_ns: int

    def at(self, position_ns: int) -> tuple[Levels, int]:
        """The frame at a position, and the position of the next frame. It loops. Raises a ShowError."""

    def rest(self) -> None:
        """Gives up the memory that only playing needs."""

    def close(self) -> None: ...


def frames_ahead(rig: Rig) -> int:
    """The most frames that are made before their time."""
    return min(_AHEAD_FRAMES, _AHEAD_BYTES // (len(rig.universes) * SLOTS))


class ShowReel:
    def __init__(self, show: Show, rig: Rig) -> None:
        """Takes the show over, and closes it if it is refused."""
        self._show, self._rig = show, rig
        self._frames, self.step_ns = show.header.frames, show.header.step_ms * 1_000_000
        self.length_ns = self._frames * self.step_ns if self._frames > 1 else TURN_NS
        self._universes = array("i", ShowMap(show, rig).universes)
        if not self._universes:
            show.close()
            raise ShowError("The show holds none of the patch's pixels. Check `channel`, or record it again.")
        self._map: ShowMap | None = None
        # The frames made ahead are asked for again after each change of plan, and a packed file is slow to go back in.
        self._recent: dict[int, Levels] = {}
        self._most_recent = min(frames_ahead(rig), AHEAD_NS // self.step_ns) + 4

    def at(self, position_ns: int) -> tuple[Levels, int]:
        count = position_ns // self.step_ns
        if (levels := self._recent.get(index := count % self._frames)) is None:
            self._map = self._map or ShowMap(self._show, self._rig)
            levels = self._recent[index] = Levels(self._universes, self._map.slots(self._show.frame(index)))
            if len(self._recent) > self._most_recent:
                del self._recent[next(iter(self._recent))]
        return levels, (count + 1) * self.step_ns if self._frames > 1 else position_ns + NEVER

    def rest(self) -> None:
        self._map = None
        self._recent.clear()
        self._show.rest()

    def close(self) -> None:
        self._show.close()


class PatternReel:
    length_ns = TURN_NS

    def __init__(self, pattern: Pattern, rig: Rig, *, moves: bool) -> None:
        self._pattern, self._outputs = pattern, list(rig.outputs.values())
        pixels = sum(output.pixels for output in self._outputs)
        self._step_ns = _PATTERN_STEP_NS * -(-pixels // _PATTERN_PIXELS) if moves else None
        self._latest: tuple[int, Levels] | None = None

    def at(self, position_ns: int) -> tuple[Levels, int]:
        start_ns = position_ns - position_ns % self._step_ns if self._step_ns else 0
        if self._latest is None or self._latest[0] != start_ns:
            painted: Universes = {}
            for output in self._outputs:
                paint(painted, output, self._pattern, start_ns / 1e9)
            universes = array("i", sorted(painted))
            self._latest = start_ns, Levels(universes, b"".join(painted[each] for each in universes))
        return self._latest[1], start_ns + self._step_ns if self._step_ns else position_ns + NEVER

    def rest(self) -> None:
        self._latest = None

    close = rest
