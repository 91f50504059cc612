"""A print of each frame of a show, and how well the show matches itself some frames later.

A print is a few signed sums of the frame's levels. So frames that are alike have prints that are alike, and a frame
part way through a fade has a print between those of its neighbours.
"""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t
from libc.stdlib cimport llabs

from pixelbridge._native cimport reserve

cdef enum:
    SUMS = 8


cdef class Prints:
    cdef list memory
    cdef int64_t *sums
    cdef Py_ssize_t capacity, count

    def __init__(self, Py_ssize_t capacity):
        self.memory = []
        self.sums = <int64_t *>reserve(self.memory, capacity * SUMS * sizeof(int64_t))
        self.capacity = capacity

    def add(self, bytes frame not None):
        if self.count == self.capacity:
            raise IndexError("there is no room for another print")
        cdef const uint8_t *levels = frame
        cdef int64_t *sums = self.sums + self.count * SUMS
        cdef uint32_t channel, mixed, size = len(frame)
        with nogil:
            for channel in range(size):
                mixed = (channel + 1) * 2654435761U
                mixed = (mixed ^ mixed >> 15) * 2246822519U
                # Weights of 1 to 63 and either sign keep a light that moves from leaving the print as it was.
                sums[mixed >> 29] += levels[channel] * ((<int32_t>(mixed >> 20 & 63) * 2) - 63)
        self.count += 1

    def difference(self, Py_ssize_t one, Py_ssize_t other):
        if not (0 <= one < self.count and 0 <= other < self.count):
            raise IndexError("there is no such print")
        return self.outside(one, other, other)

    def mismatch(self, const int[::1] samples, Py_ssize_t lag, Py_ssize_t start, Py_ssize_t end):
        """The mean difference of the sample frames from those `lag` before and after them, within start and end.

        Returns it twice: as it is, and forgiving anything that a shift of up to one frame explains.
        """
        cdef int64_t exact = 0, forgiving = 0, pairs = 0
        cdef Py_ssize_t index, sample, side, other
        start, end = max(start, 0), min(end, self.count)
        with nogil:
            for index in range(samples.shape[0]):
                sample = samples[index]
                for side in range(2):
                    other = sample + lag if side else sample - lag
                    if start <= sample < end and start <= other < end:
                        exact += self.outside(sample, other, other)
                        forgiving += self.outside(sample, max(other - 1, 0), min(other + 1, self.count - 1))
                        pairs += 1
        return (<double>exact / pairs, <double>forgiving / pairs) if pairs else None

    cdef int64_t outside(self, Py_ssize_t frame, Py_ssize_t first, Py_ssize_t last) noexcept nogil:
        # How far a frame's print lies outside the span of the prints from first to last.
        cdef int64_t total = 0, own, low, high
        cdef Py_ssize_t place, other
        for place in range(SUMS):
            own = self.sums[frame * SUMS + place]
            low = high = self.sums[first * SUMS + place]
            for other in range(first + 1, last + 1):
                low = min(low, self.sums[other * SUMS + place])
                high = max(high, self.sums[other * SUMS + place])
            total += llabs(own - min(max(own, low), high))
        return total
