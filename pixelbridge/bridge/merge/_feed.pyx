"""The mailbox between the receiver and one port. It holds the newest whole frame only, so nothing queues."""

from libc.stdint cimport int64_t
from libc.string cimport memcpy
from posix.time cimport CLOCK_MONOTONIC, timespec

from pixelbridge._limits cimport SLOTS
from pixelbridge._native cimport as_timespec, init_lock, lock, reserve, unlock
from pixelbridge.bridge.merge._state cimport Universe
from pixelbridge.patch._tables cimport Snapshot, allot_snapshot


cdef extern from "<semaphore.h>" nogil:
    int sem_init(sem_t *semaphore, int shared, unsigned value)
    int sem_post(sem_t *semaphore)
    int sem_getvalue(sem_t *semaphore, int *value)
    int sem_clockwait(sem_t *semaphore, int clock, const timespec *until)


cdef class Feed:
    def __init__(self, universes):
        self.memory = []
        self.universes = tuple(universes)
        self.count = self.intake.count = len(self.universes)
        self.intake.members = <Universe **>reserve(self.memory, self.count * sizeof(Universe *))
        allot_snapshot(&self.latest, self.count, self.memory)
        init_lock(&self.mutex)
        sem_init(&self.bell, 0, 0)

    @property
    def pages(self):
        """Each universe's page in a snapshot."""
        return {universe: index + 1 for index, universe in enumerate(self.universes)}

    cdef void start(self, unsigned feed_bit, int64_t now_ns) noexcept nogil:
        # Takes the present look, when the feed is wired in.
        self.publish(feed_bit, now_ns)

    cdef void publish(self, unsigned feed_bit, int64_t now_ns) noexcept nogil:
        if self.gather(feed_bit):
            self.ring()

    cdef bint gather(self, unsigned feed_bit) noexcept nogil:
        # Takes in, at one stroke, every universe that is marked for this feed. Returns whether there was any.
        cdef Universe *universe
        cdef bint any_new = False
        cdef int index
        lock(&self.mutex)
        for index in range(self.count):
            universe = self.intake.members[index]
            if universe.unpublished & feed_bit:
                universe.unpublished &= ~feed_bit
                memcpy(self.latest.slots + (index + 1) * SLOTS, universe.merged, SLOTS)
                self.latest.lost_ns[index + 1] = universe.lost_ns
                any_new = True
        self.fresh |= any_new
        unlock(&self.mutex)
        return any_new

    cdef bint take(self, Snapshot *snapshot, bint even_if_stale) noexcept nogil:
        lock(&self.mutex)
        cdef bint taken = self.fresh or even_if_stale
        if taken:
            memcpy(snapshot.slots, self.latest.slots, (self.count + 1) * SLOTS)
            memcpy(snapshot.lost_ns, self.latest.lost_ns, (self.count + 1) * sizeof(int64_t))
        self.fresh = False
        unlock(&self.mutex)
        return taken

    cdef void ring(self) noexcept nogil:
        cdef int rung = 0
        sem_getvalue(&self.bell, &rung)
        if rung < 2:  # a second ring covers one that the port is just now taking
            sem_post(&self.bell)

    cdef void wait(self, int64_t until_ns) noexcept nogil:
        cdef timespec until = as_timespec(until_ns)
        sem_clockwait(&self.bell, CLOCK_MONOTONIC, &until)
