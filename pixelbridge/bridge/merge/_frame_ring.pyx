"""A feed that queues its frames for Python. The receiver never waits for the reader: a full ring drops the frame."""

from libc.stdint cimport int64_t, uint8_t, uint64_t
from libc.string cimport memcpy

from pixelbridge._limits cimport SLOTS
from pixelbridge._native cimport NEVER, address_of, lock, reserve, unlock
from pixelbridge.bridge.merge._feed cimport NO_NEWS, Feed

import mmap

cdef enum:
    FEWEST_FRAMES = 4
    MOST_FRAMES = 4096


cdef class FrameRing(Feed):
    cdef Py_ssize_t size  # of a frame
    cdef uint64_t capacity
    cdef int64_t *times_ns
    cdef uint8_t *frames
    cdef uint64_t written, taken  # under the feed's mutex
    cdef readonly uint64_t missed
    cdef uint64_t *unheard_frames  # for each universe, the frames that were queued before a console sent it
    cdef int64_t latest_ns

    def __init__(self, universes, memory_bytes):
        super().__init__(universes)
        self.wire_ns = NEVER  # so that a frame which lost a packet is left out
        self.intake.is_log = True
        self.unheard_frames = <uint64_t *>reserve(self.memory, self.count * sizeof(uint64_t))
        self.size = self.count * SLOTS
        self.capacity = max(FEWEST_FRAMES, min(MOST_FRAMES, memory_bytes // max(self.size, 1)))
        self.times_ns = <int64_t *>reserve(self.memory, self.capacity * sizeof(int64_t))
        # Populated now, so that the receiving thread takes no page fault for it.
        block = mmap.mmap(-1, self.capacity * self.size + 1, mmap.MAP_PRIVATE | mmap.MAP_POPULATE)
        self.memory.append(block)
        self.frames = <uint8_t *>address_of(block)

    def drain(self):
        """(time_ns, slots, unheard universes) for each frame since the last call. One thread at a time may call it."""
        cdef uint64_t written, number, place
        cdef int index
        with nogil:
            lock(&self.mutex)
            written = self.written
            unlock(&self.mutex)
        frames = []
        for number in range(self.taken, written):
            place = number % self.capacity
            unheard = [self.universes[index] for index in range(self.count) if number < self.unheard_frames[index]]
            frames.append((self.times_ns[place], (self.frames + place * self.size)[:self.size], frozenset(unheard)))
        with nogil:
            lock(&self.mutex)
            self.taken = written
            unlock(&self.mutex)
        return frames

    cdef void start(self, unsigned feed_bit, int64_t now_ns) noexcept nogil:
        # While a console's frame is coming in, some ports may have it already, so the present look is no frame.
        if self.gather(feed_bit) != NO_NEWS and not self.intake.open_rounds:
            self.queue(now_ns)

    cdef void publish(self, unsigned feed_bit, int64_t now_ns) noexcept nogil:
        if self.gather(feed_bit) != NO_NEWS:
            self.queue(now_ns)

    cdef void queue(self, int64_t now_ns) noexcept nogil:
        cdef uint64_t place = self.written % self.capacity
        cdef int index
        lock(&self.mutex)
        if self.written - self.taken == self.capacity:
            self.missed += 1
        else:
            memcpy(self.frames + place * self.size, self.latest.slots + SLOTS, self.size)
            self.times_ns[place] = self.latest_ns = max(self.latest_ns, now_ns)
            self.written += 1
            for index in range(self.count):
                if self.latest.lost_ns[index + 1] == -NEVER:
                    self.unheard_frames[index] = self.written
        unlock(&self.mutex)
