"""The capture formats, each read in blocks as the times at which wires toggle. Private."""

__all__: list[str] = []
