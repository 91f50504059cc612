"""FPP: `co-pixelStrings.json` or `co-bbbStrings.json`, with `ci-universes.json` and the cape's pins."""

from pixelbridge.importers.fpp.rig import read

__all__ = ["read"]
