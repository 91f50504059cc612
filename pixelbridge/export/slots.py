"""What each slot of a rig is for. Consoles refuse fixtures that overlap, so an export gives a slot one use."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from enum import Enum
from itertools import groupby
from typing import NamedTuple

from pixelbridge._limits import SLOTS
from pixelbridge.patch.plan import SlotRun

MANUFACTURER = "pixelbridge"
MODE = "Default"
NOMINAL_PITCH_MM = 17  # 60 pixels a metre; a patch holds no sizes
COLOURS = {"r": "Red", "g": "Green", "b": "Blue", "w": "White", "m": "Mono"}


class Use(Enum):
    COLOUR = "{}"
    FINE = "{} fine"
    CURRENT = "{} current"
    DIMMER = "Dimmer"


class Channel(NamedTuple):
    """A fixture's channel, as consoles use the word: what one of its slots does."""

    use: Use
    colour: str = "w"

    @property
    def name(self) -> str:
        return self.use.value.format(COLOURS[self.colour])

    @property
    def is_control(self) -> bool:
        return self.use in (Use.CURRENT, Use.DIMMER)


DIMMER = (Channel(Use.DIMMER),)
CURRENTS = tuple(Channel(Use.CURRENT, colour) for colour in "rgbw")


class Piece(NamedTuple):
    """Neighbouring slots of one pixel or control, and what each is for."""

    universe: int
    address: int
    channels: tuple[Channel, ...]


def control_piece(run: SlotRun, channels: tuple[Channel, ...]) -> Piece:
    return Piece(run.universe, run.address, channels[: run.slots])


def pixel_channels(colours: str, slots_per_colour: int) -> tuple[Channel, ...]:
    return tuple(Channel(use, colour) for colour in colours for use in (Use.COLOUR, Use.FINE)[:slots_per_colour])


def pixel_pieces(runs: Iterable[SlotRun], channels: tuple[Channel, ...]) -> Iterator[list[Piece]]:
    """Each console pixel: one piece, or more where it crosses into another universe."""
    pieces, left = [], channels
    for run in runs:
        address = run.address
        while address <= run.last:
            room = run.last + 1 - address
            pieces.append(Piece(run.universe, address, left[:room]))
            address, left = address + len(left), left[room:]
            if not left:
                yield pieces
                pieces, left = [], channels


def spelling(channels: tuple[Channel, ...]) -> str:
    """A capital for each slot's colour, with an f after a fine one."""
    return "".join(each.colour.upper() + "f" * (each.use is Use.FINE) for each in channels)


class Claims:
    """Each slot goes to the first piece that asks for it."""

    def __init__(self) -> None:
        self._channels: defaultdict[int, list[Channel | None]] = defaultdict(lambda: [None] * (SLOTS + 1))

    def take(self, piece: Piece) -> list[Piece]:
        """Returns the stretches of the piece that were still free: the piece itself if all of it was."""
        universe, address, channels = piece
        held = self._channels[universe]
        free = [piece]
        if any(self._held(piece)):
            stretches = groupby(range(len(channels)), lambda offset: held[address + offset] is None)
            offsets = [list(each) for is_free, each in stretches if is_free]
            free = [Piece(universe, address + each[0], channels[each[0] : each[-1] + 1]) for each in offsets]
        for each in free:
            held[each.address : each.address + len(each.channels)] = each.channels
        return free

    def agree_with(self, piece: Piece) -> bool:
        """Whether every slot of the piece has been given the use that the piece has for it."""
        return tuple(self._held(piece)) == piece.channels

    def _held(self, piece: Piece) -> list[Channel | None]:
        return self._channels[piece.universe][piece.address : piece.address + len(piece.channels)]
