"""Shows that play with no console: their files, the timetable, and following an FPP player. Private."""

__all__: list[str] = []
