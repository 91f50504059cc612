"""WLED: `cfg.json`, with its `ledmap.json` and `2d-gaps.json`."""

from pixelbridge.importers.wled.rig import read

__all__ = ["read"]
