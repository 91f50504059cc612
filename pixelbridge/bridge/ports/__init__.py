"""From merged slots to a device's buffer: pacing, each strip's state, and the sending threads. Private."""

__all__: list[str] = []
