"""The part of each driver that runs for every frame. Python opens the device and prepares the calls.

The calls that return an int return 0 or an errno.
"""

from libc.stdint cimport int64_t, uint8_t

from pixelbridge._native cimport address_of

import mmap


cdef class Device:
    def __init__(self, release=None):
        self.memory = []
        self.release = release
        self.buffer_count = 1

    def rest_until(self, int64_t time_ns):
        """Keeps the first frame back, so that the line has idled for a reset before it."""
        self.ready_ns = time_ns

    def close(self):
        """Only once no thread sends through it."""
        release, self.release = self.release, None
        if release is not None:
            release()

    cdef int wait(self) noexcept nogil:
        # Returns once the next buffer may be written.
        return 0

    cdef int transmit(self, int size) noexcept nogil:
        return 0

    cdef int64_t start_of_frame(self, int64_t called_ns, int64_t returned_ns) noexcept nogil:
        # Errs late, so that a reset is never cut short.
        return max(self.free_ns, called_ns if self.returns_at_end else returned_ns)

    cdef void occupy(self, int64_t start_ns, int64_t frame_ns, int64_t lead_ns) noexcept nogil:
        self.free_ns = start_ns + frame_ns
        self.ready_ns = self.free_ns - lead_ns
        self.next_buffer = (self.next_buffer + 1) % self.buffer_count

    cdef void observe(self, int64_t frame_ns) noexcept nogil:
        # Leaves in `lap` what could be seen of the frame just sent, and counts an underrun.
        pass

    cdef int probe(self, bint silent) noexcept nogil:
        # Sends something that only serves to be timed, and leaves that in `lap`. A silent probe has no pulses.
        return 0

    cdef int time_delay(self) noexcept nogil:
        # Leaves in `lap` how late the machine returns from a very short probe, if that can lengthen a lap.
        return 0


cdef class SimulatedDevice(Device):
    """Stands in for any device. With `refresh_ns` it is a display, whose frames start on a fixed beat."""

    cdef int64_t refresh_ns

    def __init__(self, buffer_bytes, refresh_ns=0):
        super().__init__()
        self.refresh_ns = refresh_ns
        self.buffer_count = 2 if refresh_ns else 1
        for index in range(self.buffer_count):
            self.memory.append(mmap.mmap(-1, buffer_bytes, mmap.MAP_PRIVATE))  # on a page boundary, as DMA memory is
            self.buffers[index] = <uint8_t *>address_of(self.memory[index])

    cdef int64_t start_of_frame(self, int64_t called_ns, int64_t returned_ns) noexcept nogil:
        cdef int64_t start_ns = max(self.free_ns, returned_ns)
        if self.refresh_ns and self.free_ns:
            start_ns += (self.refresh_ns - (start_ns - self.free_ns) % self.refresh_ns) % self.refresh_ns
        return start_ns
