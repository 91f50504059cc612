"""What every format's scanner writes to: the level of each wire, turned into the times of its toggles.

Only the last level given at one time counts. A wire starts at its first known level, and ends where its
level becomes unknown after it has toggled.
"""

from cpython cimport array
from cpython.mem cimport PyMem_Calloc, PyMem_Free
from libc.math cimport fabs, floor
from libc.stdint cimport int64_t

import array


cdef int64_t whole_ns(double time_ns) except? -1:
    if not fabs(time_ns) < 1e18:
        raise ValueError("the time is out of range")
    return <int64_t>floor(time_ns + 0.5)


cdef class Tracks:
    """Counts the edges of all wires, and keeps those of the wires in `keep` until they are taken."""

    def __cinit__(self, int count, keep):
        self.tracks = <Track*>PyMem_Calloc(count, sizeof(Track))
        self.waiting = <int*>PyMem_Calloc(count, sizeof(int))
        if not self.tracks or not self.waiting:
            raise MemoryError
        self.count = count
        self.kept = [array.array("q") if wire in keep else None for wire in range(count)]
        for index in range(count):
            self.tracks[index].level = self.tracks[index].next_level = self.tracks[index].first_level = UNKNOWN

    def __dealloc__(self):
        PyMem_Free(self.tracks)
        PyMem_Free(self.waiting)

    cdef void put(self, int wire, int level) noexcept:
        cdef Track* track = &self.tracks[wire]
        if level != track.next_level:
            track.next_level = level
            if not track.waiting:
                track.waiting = True
                self.waiting[self.waiting_count] = wire
                self.waiting_count += 1

    cdef int move_to(self, int64_t time_ns) except -1:
        if time_ns != self.now_ns:
            self.settle()
            self.now_ns = time_ns
        return 0

    cdef int settle(self) except -1:
        cdef Track* track
        cdef int wire
        while self.waiting_count:
            self.waiting_count -= 1
            wire = self.waiting[self.waiting_count]
            track = &self.tracks[wire]
            track.waiting = False
            if track.next_level == track.level:
                continue
            if track.ended:
                track.resumed = True
            elif track.level == UNKNOWN:
                track.start_ns = self.now_ns
                track.first_level = track.next_level
            elif track.next_level != UNKNOWN:
                track.edges += 1
                if self.kept[wire] is not None:
                    array.extend_buffer(<array.array>self.kept[wire], <char*>&self.now_ns, 1)
            elif track.edges:
                track.ended = True
                track.end_ns = self.now_ns
            track.level = track.next_level
        return 0

    def finish(self):
        self.settle()

    def take(self, int wire):
        edges, self.kept[wire] = self.kept[wire], array.array("q")
        return edges

    def summary(self, int wire):
        """The wire's edge count, first level, start, end, and whether it has a level again after that end."""
        if not 0 <= wire < self.count:
            raise IndexError(wire)
        cdef Track* track = &self.tracks[wire]
        first_level = None if track.first_level == UNKNOWN else track.first_level
        return track.edges, first_level, track.start_ns, track.end_ns if track.ended else self.now_ns, track.resumed
