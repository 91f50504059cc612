from libc.stdint cimport int64_t, uint64_t

from pixelbridge._limits cimport GPIO_PINS
from pixelbridge._native cimport pthread_mutex_t
from pixelbridge.bridge.merge._feed cimport Feed
from pixelbridge.bridge.ports._tap cimport Tap
from pixelbridge.encoders._encoder cimport Encoder
from pixelbridge.outputs._device cimport Device
from pixelbridge.patch._tables cimport Snapshot


cdef class Port:
    cdef list memory
    cdef readonly object plan
    cdef readonly tuple outputs
    cdef readonly dict states  # by pin
    cdef readonly Feed feed
    cdef readonly Tap tap
    cdef Encoder encoder
    cdef void *strips[GPIO_PINS]  # the states in the plan's order, readable without the GIL
    cdef int strip_count
    cdef bint shares_supply
    cdef int64_t frame_ns, latch_ns, lead_ns, refresh_ns

    cdef pthread_mutex_t mutex  # guards the states against Python
    cdef Snapshot snapshot
    cdef bint starts_black
    cdef bint has_begun
    cdef unsigned primed  # a bit for each of the device's buffers
    cdef unsigned encoded
    cdef int64_t started_ns
    cdef int64_t taken_ns
    cdef int64_t console_interval_ns
    cdef readonly uint64_t frames

    cdef void start_over(self) noexcept nogil
    cdef int64_t due_ns(self, int64_t now_ns) noexcept nogil
    cdef int64_t wake_ns(self, int64_t due_ns, int64_t now_ns) noexcept nogil
    cdef void compose(self, Device device, int64_t now_ns) noexcept nogil
    cdef void sent(self, Device device, int64_t start_ns) noexcept nogil
