"""Copies of the very buffers that a port hands to its device, for whoever watches. The port never waits for them."""

from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t

from pixelbridge._native cimport address_of, init_lock, lock, reserve, unlock

import mmap

cdef enum:
    MEMORY_BYTES = 16777216
    FEWEST_FRAMES = 8
    MOST_FRAMES = 4096


cdef class Tap:
    def __init__(self, size):
        """Keeps the first `size` bytes of each buffer; with 0, only the times."""
        self.memory = []
        init_lock(&self.mutex)
        self.size = size
        self.capacity = max(FEWEST_FRAMES, min(MOST_FRAMES, MEMORY_BYTES // max(size, 1)))
        self.starts_ns = <int64_t *>reserve(self.memory, self.capacity * sizeof(int64_t))
        # Mapped, so that it goes back to the system when a reload replaces the port.
        self.memory.append(mmap.mmap(-1, self.capacity * size + 1, mmap.MAP_PRIVATE | mmap.MAP_POPULATE))
        self.buffers = <uint8_t *>address_of(self.memory[1])

    def take(self):
        """(start_ns, buffer) for each frame since the last call."""
        cdef uint64_t written, number
        cdef int place
        with nogil:
            lock(&self.mutex)
            written = self.written
            unlock(&self.mutex)
        frames = []
        for number in range(self.taken, written):
            place = number % self.capacity
            frames.append((self.starts_ns[place], (self.buffers + place * self.size)[:self.size]))
        with nogil:
            lock(&self.mutex)
            self.taken = written
            unlock(&self.mutex)
        return frames

    cdef void record(self, int64_t start_ns, const uint8_t *buffer) noexcept nogil:
        cdef int place = self.written % self.capacity
        cdef uint32_t *to = <uint32_t *>(self.buffers + place * self.size)
        cdef volatile uint32_t *words = <uint32_t *>buffer  # DMA memory may be uncached
        cdef Py_ssize_t index
        lock(&self.mutex)
        if self.written - self.taken == <uint64_t>self.capacity:
            self.missed += 1
        else:
            for index in range(self.size // 4):
                to[index] = words[index]
            self.starts_ns[place] = start_ns
            self.written += 1
        unlock(&self.mutex)
