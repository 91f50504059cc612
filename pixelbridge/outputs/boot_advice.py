"""Puts the lines that drivers need into a form that takes effect at the end of config.txt."""

from collections.abc import Iterable
from itertools import takewhile

from pixelbridge.outputs.boards import Board


def config_ending(
    lines: Iterable[str], board: Board, model: str | None = None, after_overlay: bool = True
) -> list[str]:
    """`model` is the board's filter in config.txt, where it is known.

    Raspberry Pi OS's own file ends with an overlay in force, so that is assumed unless the file has been read.
    """
    lines = list(dict.fromkeys(lines))
    clocks = [line for line in lines if line.startswith("core_freq")]
    others = [line for line in lines if line not in clocks]
    # A dtparam goes to the overlay above it if that has one of the name, as vc4-kms-v3d has "audio".
    leading = takewhile(lambda line: not line.startswith("dtoverlay="), others)
    if after_overlay and any(line.startswith("dtparam=") for line in leading):
        others.insert(0, "dtoverlay=")
    # One board's clock would overclock another that the card is moved to. That of a Pi 0-3 overclocks none.
    if clocks and (model or board.name != "pi3"):
        clocks = [f"[{model or board.name}]", *clocks, "[all]"]
    return ["[all]", *others, *clocks] if lines else []
