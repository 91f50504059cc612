"""DPI for each frame: flips to the buffer just written, and returns when the display has taken it up."""

from libc.errno cimport EINTR, ETIMEDOUT, errno
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from posix.unistd cimport read

from pixelbridge._native cimport MS, address_of
from pixelbridge.outputs._device cimport Device, Lap


cdef extern from "<sys/ioctl.h>" nogil:
    int ioctl(int fd, unsigned long request, ...)

cdef extern from "<poll.h>" nogil:
    struct pollfd:
        int fd
        short events
    enum:
        POLLIN
    int poll(pollfd *fds, unsigned long count, int timeout_ms)

cdef enum:
    BLANK = 2
    FLIP_TIMEOUT_MS = 1000
    STAMP_SLACK_NS = 100000  # an interrupt's delay

# struct drm_event_vblank: when a refresh began, and its number.
cdef struct FlipEvent:
    uint32_t kind
    uint32_t length
    uint64_t user_data
    uint32_t seconds
    uint32_t microseconds
    uint32_t refresh
    uint32_t crtc_id


cdef class FlipDevice(Device):
    cdef int fd
    cdef unsigned long request
    cdef void *flips[3]
    cdef int shown
    cdef int64_t refresh_ns
    cdef FlipEvent last
    cdef int64_t late_ns  # how late the last refresh may have been stamped

    def __init__(self, fd, request, flips, buffers, refresh_ns, release):
        """`flips` show each of the two buffers, and the blank one."""
        super().__init__(release)
        self.fd = fd
        self.request = request
        self.refresh_ns = refresh_ns
        self.memory += [flips, buffers]
        self.buffer_count = 2
        self.shown = BLANK
        self.is_timed = True
        for index in range(3):
            self.flips[index] = address_of(flips[index])
        for index in range(2):
            self.buffers[index] = <uint8_t *>address_of(buffers[index])

    cdef int transmit(self, int size) noexcept nogil:
        return self.flip(self.next_buffer)

    cdef int probe(self, bint silent) noexcept nogil:
        # The display repeats what it shows, so only the blank buffer is silence.
        return self.flip(BLANK if silent else self.shown)

    cdef int flip(self, int buffer) noexcept nogil:
        cdef FlipEvent event
        cdef pollfd waiting = pollfd(self.fd, POLLIN)
        cdef int ready = -1
        while ioctl(self.fd, self.request, self.flips[buffer]) < 0:
            if errno != EINTR:
                return errno
        while ready < 0:
            ready = poll(&waiting, 1, FLIP_TIMEOUT_MS)
            if ready < 0 and errno != EINTR:
                return errno
        if ready == 0:
            return ETIMEDOUT
        if read(self.fd, &event, sizeof(event)) < 0:
            return errno
        self.keep_lap(event)
        self.last, self.shown = event, buffer
        return 0

    cdef void keep_lap(self, FlipEvent event) noexcept nogil:
        # The kernel stamps each refresh, so a late wake-up is no part of the lap. Some cards count no refreshes.
        cdef uint32_t refreshes = event.refresh - self.last.refresh if self.last.length else 0
        cdef int64_t planned_ns = refreshes * self.refresh_ns
        cdef int64_t took_ns = stamp_ns(event) - stamp_ns(self.last) if refreshes else 0
        # A Pi 5 stamps in an interrupt. A late one lengthens one lap and shortens the next, which is no fast clock.
        self.lap = Lap(planned_ns, max(took_ns, min(planned_ns, took_ns + self.late_ns)), STAMP_SLACK_NS, 0)
        self.late_ns = max(0, min(self.late_ns + took_ns - planned_ns, self.refresh_ns // 2))

    cdef int64_t start_of_frame(self, int64_t called_ns, int64_t returned_ns) noexcept nogil:
        # The display keeps the pace; our idea of its beat must not add up to a drift.
        return returned_ns


cdef inline int64_t stamp_ns(FlipEvent event) noexcept nogil:
    return <int64_t>event.seconds * 1000 * MS + <int64_t>event.microseconds * 1000
