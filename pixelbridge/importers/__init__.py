"""Turns the files of xLights, WLED and FPP into a patch. Private.

Each program's package reads its files into an `OldRig`, and `writing` makes a patch of that. Start at `convert.py`.
"""

__all__: list[str] = []
