"""Scans raw samples: `unit_bytes` for each, with probe 1 in the lowest bit of the first byte."""

from libc.stdint cimport int64_t, uint8_t

from pixelbridge.analyser.files._tracks cimport Tracks, whole_ns

cdef enum:
    MOST_BYTES = 64

MAX_UNIT_BYTES = MOST_BYTES


cdef class SampleScanner:
    """`bits` has each wire's place in a sample. Blocks may be cut anywhere."""

    cdef Tracks tracks
    cdef double sample_ns
    cdef int unit_bytes
    cdef int column
    cdef int64_t sample
    cdef uint8_t used[MOST_BYTES]
    cdef uint8_t last[MOST_BYTES]
    cdef int wires[8 * MOST_BYTES]

    def __init__(self, Tracks tracks not None, bits, int unit_bytes, double sample_ns):
        if not 0 < unit_bytes <= MOST_BYTES or not all(0 <= bit < 8 * unit_bytes for bit in bits):
            raise ValueError("a probe lies outside the sample")
        self.tracks = tracks
        self.unit_bytes = unit_bytes
        self.sample_ns = sample_ns
        for wire, place in enumerate(bits):
            self.used[place // 8] |= 1 << place % 8
            self.wires[place] = wire
            tracks.put(wire, 0)

    def feed(self, bytes block not None):
        cdef const uint8_t* data = block
        cdef Py_ssize_t index
        cdef int bit, changed, column = self.column
        cdef int64_t sample = self.sample
        for index in range(len(block)):
            changed = (data[index] ^ self.last[column]) & self.used[column]
            if changed:
                self.last[column] = data[index]
                self.tracks.move_to(whole_ns(sample * self.sample_ns))
                for bit in range(8):
                    if changed >> bit & 1:
                        self.tracks.put(self.wires[8 * column + bit], data[index] >> bit & 1)
            column += 1
            if column == self.unit_bytes:
                column = 0
                sample += 1
        self.column, self.sample = column, sample
        self.tracks.move_to(whole_ns(sample * self.sample_ns))
