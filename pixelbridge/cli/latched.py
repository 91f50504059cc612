"""What a chain of chip models has latched, as `replay` and `verify` print it."""

from __future__ import annotations

from itertools import groupby
from typing import TYPE_CHECKING, Any

from pixelbridge.encoders.chips import CHIPS
from pixelbridge.errors import printable

if TYPE_CHECKING:
    from pixelbridge.virtual.chain import Chain

_PER_LINE = 10


def describe(name: str, chain: Chain) -> dict[str, Any]:
    return {
        "name": name,
        "chip": chain.chip.name,
        "frames": chain.frames,
        "pixels": chain.pixels,
        "currents_ma": chain.currents_ma,
        "violations": chain.violations,
    }


def print_output(output: dict[str, Any]) -> None:
    pixels = output["pixels"]
    print(f"\n{printable(output['name'])} ({output['chip']}): {_counted(output['frames'], 'frame')}")
    for currents, chips in groupby(output["currents_ma"]):
        if currents:
            print(f"  {_counted(len(list(chips)), 'chip')} at {', '.join(f'{ma:g}' for ma in currents)} mA")
    profile = CHIPS.get(output["chip"])  # a patch may define a chip of its own, which has 8 bits a colour
    digits = 2 * profile.colour_bytes if profile else 2
    for start in range(0, len(pixels), _PER_LINE):
        colours = ("".join(f"{level:0{digits}x}" for level in pixel) for pixel in pixels[start : start + _PER_LINE])
        print(f"{start + 1:7}  {' '.join(colours)}")
    for violation in output["violations"]:
        print(f"  Out of spec: {violation}")


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"
