"""Patch files made from keyword arguments."""

import tomlkit

from pixelbridge.outputs.boards import BOARDS
from pixelbridge.rig.compile import compile_rig


def output(*segments, name="strip", chip="tm1804", pixels=3, universe=1, **keys):
    """With no segments, it has one of `pixels` at `universe`."""
    return {
        "name": name,
        "chip": chip,
        **keys,
        "segment": list(segments) or [{"universe": universe, "pixels": pixels}],
    }


def patch_text(*outputs, **tables):
    return tomlkit.dumps({"version": 1, **tables, "output": list(outputs)})


def rig_of(*outputs, board="pi4", **tables):
    return compile_rig(patch_text(*outputs, **tables), "patch.toml", BOARDS[board])


def pixels_of(slots, width=3):
    return [tuple(slots[start : start + width]) for start in range(0, len(slots) - width + 1, width)]
