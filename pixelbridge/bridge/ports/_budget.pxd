from libc.stdint cimport int64_t

from pixelbridge._limits cimport GPIO_PINS
from pixelbridge._native cimport pthread_mutex_t


cdef enum:
    FRAMES_HELD = 3  # one on show, one on the wire and one being made

cdef struct Place:  # of a strip
    int gpio
    int port  # the same for strips that go out in one buffer
    int64_t latch_ns  # from the start of that buffer

cdef struct Limits:
    int64_t own_ua
    int64_t supply_ua
    unsigned supply_pins  # a bit for each strip on its supply, itself included

cdef struct Account:  # of one pin
    Limits limits
    Place place
    bint is_unsent  # its newest frame has been claimed for, and the buffer is still being made
    int64_t asked_ua
    int64_t fixed_ua  # the part of that which no dimming lowers
    int64_t draws_ua[FRAMES_HELD]  # oldest first
    int64_t until_ns[FRAMES_HELD]  # when each of those frames leaves the strip


cdef class Budget:
    cdef pthread_mutex_t mutex
    cdef Account accounts[GPIO_PINS]

    cdef void ask(self, int gpio, int64_t asked_ua, int64_t fixed_ua) noexcept nogil
    cdef bint is_falling(self, int gpio) noexcept nogil
    cdef int64_t offer(self, const Place *place, int64_t now_ns) noexcept nogil
    cdef int64_t claim(self, const Place *place, int64_t now_ns) noexcept nogil
    cdef void latches_at(self, int gpio, int64_t latch_ns) noexcept nogil
    cdef int64_t due(self, int gpio) noexcept nogil
    cdef int64_t share(self, const Place *place, int64_t now_ns) noexcept nogil
