"""Show files on the card: the store, the recorder and trimming. Private."""

__all__: list[str] = []
