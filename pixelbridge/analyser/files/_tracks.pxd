from libc.stdint cimport int8_t, int64_t

cdef enum:
    UNKNOWN = 2  # a level that is neither low nor high

cdef struct Track:
    int8_t level
    int8_t next_level
    int8_t first_level
    bint waiting
    bint ended
    bint resumed
    int64_t start_ns
    int64_t end_ns
    int64_t edges


cdef class Tracks:
    cdef Track* tracks
    cdef int* waiting
    cdef int count
    cdef int waiting_count
    cdef list kept
    cdef int64_t now_ns

    cdef void put(self, int wire, int level) noexcept
    cdef int move_to(self, int64_t time_ns) except -1
    cdef int settle(self) except -1


cdef int64_t whole_ns(double time_ns) except? -1
