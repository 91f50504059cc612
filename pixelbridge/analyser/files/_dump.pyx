"""Scans the value changes of a VCD file, as IEEE 1364 defines them."""

from libc.stdint cimport int64_t

from pixelbridge.analyser.files._tracks cimport UNKNOWN, Tracks, whole_ns


cdef int level_of(char value) except -1:
    """VHDL simulators add U, W and -, and the weak levels L and H."""
    if value in b"0lL":
        return 0
    if value in b"1hH":
        return 1
    if value in b"xXzZuUwW-":
        return UNKNOWN
    raise ValueError("this is neither a time nor a value")


cdef class DumpScanner:
    """`variables` has the first wire and the width for each code; the width is 0 for one that holds no wires.

    Blocks are cut between words. The header is passed over, as every other section is.
    """

    cdef Tracks tracks
    cdef dict variables
    cdef double tick_ns
    cdef double ticks
    cdef bint in_body
    cdef bint in_section
    cdef bytes value  # of a vector, a number or a string, whose code is the next word
    cdef readonly int64_t line

    def __init__(self, Tracks tracks not None, dict variables not None, double tick_ns):
        self.tracks = tracks
        self.variables = variables
        self.tick_ns = tick_ns
        self.line = 1

    def feed(self, bytes block not None):
        cdef const char* text = block
        cdef Py_ssize_t start, at = 0, size = len(block)
        while at < size:
            start = at
            while at < size and text[at] not in b" \t\n\v\f":
                at += 1
            if at > start:
                self.take(text + start, at - start)
            self.line += text[at] == b"\n"
            at += 1

    def finish(self):
        if self.in_section or self.value is not None:
            raise ValueError("the file stops in the middle of an entry")

    cdef int take(self, const char* word, Py_ssize_t size) except -1:
        cdef bytes value = self.value
        if value is not None:
            self.value = None
            self.change(word[:size], value, len(value))
        elif self.in_section:
            self.in_section = word[:size] != b"$end"
        elif word[0] == b"$":
            keyword = word[:size]
            self.in_body |= keyword == b"$enddefinitions"
            self.in_section = not (keyword == b"$end" or keyword.startswith(b"$dump"))
        elif not self.in_body:
            pass
        elif word[0] == b"#":
            self.set_time(word + 1, size - 1)
        elif word[0] in b"bBrRsS":
            self.value = word[1:size]
        else:
            level_of(word[0])
            self.change(word[1:size], word, 1)
        return 0

    cdef int set_time(self, const char* digits, Py_ssize_t size) except -1:
        cdef double ticks = 0
        cdef Py_ssize_t at = 0
        while at < size and c"0" <= digits[at] <= c"9":
            ticks = 10 * ticks + (digits[at] - c"0")
            at += 1
        if not size or at < size:
            raise ValueError("the time is not a whole number")
        if ticks < self.ticks:
            raise ValueError("the time goes backwards")
        self.ticks = ticks
        return self.tracks.move_to(whole_ns(ticks * self.tick_ns))

    cdef int change(self, bytes code, const char* bits, Py_ssize_t size) except -1:
        variable = self.variables.get(code)
        if variable is None:
            raise ValueError("the value belongs to no wire that the header names")
        cdef int first, width, bit, fill
        first, width = variable
        if width:
            # A short value is filled on the left with zeros, unless it starts with x or z.
            fill = level_of(bits[0]) & UNKNOWN
            for bit in range(width):
                self.tracks.put(first + bit, level_of(bits[size - 1 - bit]) if bit < size else fill)
        return 0
