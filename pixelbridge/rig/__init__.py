"""A patch compiled for a board, and its report: all that check, doctor and the exports need. Private."""

__all__: list[str] = []
