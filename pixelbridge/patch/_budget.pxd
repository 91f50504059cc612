from libc.stdint cimport int64_t

from pixelbridge._limits cimport GPIO_PINS
from pixelbridge._native cimport pthread_mutex_t


cdef enum:
    FRAMES_HELD = 3  # one on show, one on the wire and one being made

cdef struct Place:  # of an output
    int seat
    int port  # the same for outputs that go out in one buffer
    int64_t latch_ns  # from the start of that buffer

cdef struct Seat:
    Place place
    bint is_unsent  # its newest frame has been claimed for, and the buffer is still being made
    int64_t demand_ua
    int64_t draws_ua[FRAMES_HELD]  # oldest first
    int64_t until_ns[FRAMES_HELD]


cdef class Budget:
    cdef pthread_mutex_t mutex
    cdef int64_t budget_ua
    cdef Seat seats[GPIO_PINS]

    cdef void ask(self, int seat, int64_t demand_ua) noexcept nogil
    cdef bint is_falling(self, int seat) noexcept nogil
    cdef int64_t offer(self, const Place *place, int64_t now_ns) noexcept nogil
    cdef int64_t claim(self, const Place *place, int64_t now_ns) noexcept nogil
    cdef void latches_at(self, int seat, int64_t latch_ns) noexcept nogil
    cdef int64_t due(self, int seat) noexcept nogil
    cdef int64_t share(self, const Place *place, int64_t now_ns) noexcept nogil
