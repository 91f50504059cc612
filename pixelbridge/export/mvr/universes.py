"""The scene's universes. MVR counts them from 1 and names no protocol, so the notes say how to send each."""

from collections.abc import Iterator
from itertools import groupby

from pixelbridge._limits import SLOTS
from pixelbridge.export.notes import first_few
from pixelbridge.patch.coverage import stretches
from pixelbridge.rig.compile import Rig


class Numbering:
    def __init__(self, rig: Rig) -> None:
        self._rig = rig
        self._shift = int(0 in rig.universes)

    def address(self, universe: int, address: int) -> int:
        """As one number. MVR also allows "2.101", but its schema and some importers do not."""
        return (universe + self._shift - 1) * SLOTS + address

    def notes(self, with_fixtures: set[int]) -> Iterator[str]:
        if self._shift:
            yield "MVR has no universe 0, so each universe in the scene is one higher than in the patch."
        for stretch in stretches(self._rig.universes):
            for offsets, alike in groupby(stretch, self._wire_offsets):
                universes = list(alike)
                run = range(universes[0], universes[-1] + 1)
                scene = f"the scene's universe{'s' * (len(run) > 1)} {_span(run, self._shift)}"
                if ways := " or as ".join(f"{label} {_span(run, offset)}" for label, offset in offsets.items()):
                    yield f"Send {scene} as {ways}."
                else:
                    yield (
                        f"The bridge takes {scene} over DDP alone, which has no universes. "
                        'For a console, add "artnet" or "sacn" to protocols under [input], and use universes that '
                        "it can carry."
                    )
        if empty := [_span(run, self._shift) for run in stretches(set(self._rig.universes) - with_fixtures)]:
            yield f"These universes of the scene hold only cells with no chip, and no fixture: {first_few(empty)}."

    def _wire_offsets(self, universe: int) -> dict[str, int]:
        """For each protocol that carries the universe, its number there less its number in the patch."""
        numbers = {"sACN": self._rig.sacn_number(universe), "Art-Net": self._rig.artnet_number(universe)}
        return {label: number - universe for label, number in numbers.items() if number is not None}


def _span(universes: range, offset: int) -> str:
    first, last = universes[0] + offset, universes[-1] + offset
    return str(first) if first == last else f"{first} to {last}"
