"""The FSEQ format of FPP and xLights, and how its channels meet a rig's slots. Private."""

__all__: list[str] = []
