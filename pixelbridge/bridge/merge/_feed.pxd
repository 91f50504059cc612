from libc.stdint cimport int64_t, uint64_t

from pixelbridge._limits cimport MAX_SENDERS
from pixelbridge._native cimport pthread_mutex_t
from pixelbridge.bridge.merge._state cimport Universe
from pixelbridge.patch._tables cimport Snapshot


cdef extern from "<semaphore.h>" nogil:
    ctypedef struct sem_t:
        pass

cdef struct Round:  # one sender's frame, as far as it has come in
    int missing
    bint awaits_all
    uint64_t opened_tick
    uint64_t burst_tick
    int64_t opened_ns
    int64_t arrived_ns

cdef struct Intake:  # the receiver's side of a feed, under the receiver's lock
    void *feed  # NULL until it is wired in
    Universe **members
    int count
    uint64_t open_rounds  # a bit for each sender
    Round rounds[MAX_SENDERS]


cdef class Feed:
    cdef list memory
    cdef readonly tuple universes
    cdef int count
    cdef Intake intake
    cdef pthread_mutex_t mutex
    cdef Snapshot latest
    cdef bint fresh
    cdef sem_t bell

    cdef bint gather(self, unsigned feed_bit) noexcept nogil
    cdef void publish(self, unsigned feed_bit, int64_t now_ns) noexcept nogil
    cdef void start(self, unsigned feed_bit, int64_t now_ns) noexcept nogil
    cdef bint take(self, Snapshot *snapshot, bint even_if_stale) noexcept nogil
    cdef void ring(self) noexcept nogil
    cdef void wait(self, int64_t until_ns) noexcept nogil
