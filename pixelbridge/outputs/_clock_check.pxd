cimport cython
from libc.stdint cimport int64_t

from pixelbridge.outputs._device cimport Lap

cdef enum:
    MANY = 24  # the probes of a whole trial

cdef struct Demands:
    double fastest  # the least that a lap may be, over its plan
    double slowest  # the most; 0 turns the check off
    bint guards  # a chip takes a current


@cython.final
cdef class ClockCheck:
    cdef Demands demands
    cdef bint is_proven
    cdef readonly double wrong_by  # while the clock is wrong, a lap over its plan; else 0
    cdef readonly int64_t probe_ns  # when the next probe is due; NEVER between trials
    cdef int64_t routine_ns, doubt_ns  # the earliest start of a trial without a cause, and with one

    # The trial under way.
    cdef int64_t began_ns  # if it began between frames; else 0
    cdef bint has_cause, looks_off
    cdef int needed, probes, laps, fast_laps, delay_count
    cdef double shortest, slack  # over the plan
    cdef double delays[MANY]  # over the plan, in rising order

    cpdef void expect(self, Demands demands) noexcept nogil
    cpdef bint holds_data(self) noexcept nogil
    cpdef bint is_long(self, Lap lap) noexcept nogil
    cpdef void on_frame(self, Lap lap, int64_t idle_ns, int64_t now_ns) noexcept nogil
    cpdef void on_probe(self, Lap lap, int64_t now_ns) noexcept nogil
    cdef bint is_short(self, Lap lap) noexcept nogil
    cdef void begin(self, int64_t time_ns, int needed) noexcept nogil
    cdef void add(self, Lap lap) noexcept nogil
    cdef void conclude(self, double wrong_by, int64_t now_ns) noexcept nogil
