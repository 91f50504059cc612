"""xLights: a show folder's `xlights_networks.xml` and `xlights_rgbeffects.xml`, or one `.xmodel`."""

from pixelbridge.importers.xlights.rig import read

__all__ = ["read"]
