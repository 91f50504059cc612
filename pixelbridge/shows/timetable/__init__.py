"""Which show plays when: the timetable, the sun, and the wall clock that they are read against."""
