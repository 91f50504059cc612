"""Says in plain words what the receiver hears, and what looks wrong. Private."""

__all__: list[str] = []
