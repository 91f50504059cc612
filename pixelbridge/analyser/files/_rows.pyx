"""Scans the rows of a CSV export: a time, and then the level of each wire."""

from libc.stdint cimport INT64_MIN, int64_t
from libc.stdlib cimport strtod, strtoull
from libc.string cimport memchr, memcpy

from pixelbridge.analyser.files._tracks cimport UNKNOWN, Tracks, whole_ns

from datetime import datetime

cdef enum:
    CELL_BYTES = 64
    DATE_BYTES = 19  # of 2024-01-31T12:00:00


cdef class RowScanner:
    """The first `header_lines` are passed over. With `packed`, one cell holds all the levels in hex.

    Blocks are cut between lines.
    """

    cdef Tracks tracks
    cdef char delimiter
    cdef double unit_ns
    cdef int64_t header_lines
    cdef bint packed
    cdef int64_t last_ns
    cdef bint repeats_time
    cdef bytes date
    cdef object first_date
    cdef double date_s
    cdef const char* at
    cdef const char* row_end
    cdef char cell[CELL_BYTES]
    cdef readonly int64_t line

    def __init__(self, Tracks tracks not None, bytes delimiter, double unit_ns, int64_t header_lines, bint packed):
        self.tracks = tracks
        self.delimiter = delimiter[0]
        self.unit_ns = unit_ns
        self.header_lines = header_lines
        self.packed = packed
        self.last_ns = INT64_MIN

    def feed(self, bytes block not None):
        cdef const char* start = block
        cdef const char* end = start + len(block)
        while start < end:
            self.at = start
            self.row_end = <const char*>memchr(start, c"\n", end - start)
            if not self.row_end:
                self.row_end = end
            self.line += 1
            if self.line > self.header_lines:
                self.take_row()
            start = self.row_end + 1

    def finish(self):
        if self.last_ns == INT64_MIN:
            raise ValueError("no row follows the headings")

    cdef int take_row(self) except -1:
        cdef int wire, size = self.next_cell()
        if size:
            self.set_time(size)
            if self.packed:
                self.take_packed()
            else:
                for wire in range(self.tracks.count):
                    self.put(wire, self.next_level())
        while self.at < self.row_end:
            if self.next_cell():
                raise ValueError("the row has more cells than there are headings" if size else "the row has no time")
        return 0

    cdef int put(self, int wire, int level) except -1:
        if self.repeats_time and level != self.tracks.tracks[wire].next_level:
            raise ValueError("a wire has two levels at one time, so the times have been rounded")
        self.tracks.put(wire, level)
        return 0

    cdef int next_cell(self) except -1:
        """Copies a cell without its quotes and outer spaces, and with a point for a decimal comma."""
        cdef const char* start = self.at
        cdef bint quoted = False
        while self.at < self.row_end and (quoted or self.at[0] != self.delimiter):
            quoted ^= self.at[0] == c'"'
            self.at += 1
        cdef const char* end = self.at
        self.at += self.at < self.row_end
        while start < end and start[0] in b' \t"':
            start += 1
        while start < end and (end - 1)[0] in b' \t"':
            end -= 1
        cdef int size = min(end - start, CELL_BYTES)
        if size == CELL_BYTES:
            raise ValueError("a cell is too long for a time or a level")
        memcpy(self.cell, start, size)
        self.cell[size] = 0
        cdef char* comma = <char*>memchr(self.cell, c",", size)
        if comma:
            comma[0] = c"."
        return size

    cdef int next_level(self) except -1:
        cdef int size = self.next_cell()
        cdef char* end
        if not size:
            raise ValueError("the row has too few cells")
        if size == 1 and self.cell[0] in b"01xX":
            return self.cell[0] - c"0" if self.cell[0] in b"01" else UNKNOWN
        cdef double level = strtod(self.cell, &end)
        if end != self.cell + size or level not in (0, 1):
            raise ValueError(f'the level "{self.cell[:size].decode("latin-1")}" is not 0, 1 or X')
        return <int>level

    cdef int take_packed(self) except -1:
        cdef int wire, size = self.next_cell()
        cdef char* end
        cdef unsigned long long levels = strtoull(self.cell, &end, 16)
        if not size or end != self.cell + size or levels >> self.tracks.count:
            raise ValueError(f"the levels are not a hex number of up to {self.tracks.count} bits")
        for wire in range(self.tracks.count):
            self.put(wire, levels >> wire & 1)
        return 0

    cdef int set_time(self, int size) except -1:
        cdef char* end
        cdef double time
        if size >= DATE_BYTES and self.cell[10] == c"T":
            time = self.seconds_since_first_date()
            if self.cell[DATE_BYTES] == c".":
                time += strtod(self.cell + DATE_BYTES, NULL)
        else:
            time = strtod(self.cell, &end)
            if end != self.cell + size:
                raise ValueError(f'the time "{self.cell[:size].decode("latin-1")}" is not a number')
        cdef int64_t time_ns = whole_ns(time * self.unit_ns)
        if time_ns < self.last_ns:
            raise ValueError("the time goes backwards")
        self.repeats_time = time_ns == self.last_ns
        self.last_ns = time_ns
        return self.tracks.move_to(time_ns)

    cdef double seconds_since_first_date(self) except? -1:
        date = self.cell[:DATE_BYTES]
        if date != self.date:
            moment = datetime.fromisoformat(date.decode("latin-1"))
            self.first_date = self.first_date or moment
            self.date, self.date_s = date, (moment - self.first_date).total_seconds()
        return self.date_s
