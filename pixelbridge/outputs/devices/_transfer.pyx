"""SPI and PIO for each frame: one ioctl copies a whole buffer to the kernel."""

from libc.errno cimport errno
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy

from pixelbridge._native cimport MS, address_of, sleep_until
from pixelbridge.outputs._device cimport Device, Lap, stopwatch_ns


cdef extern from "<sys/ioctl.h>" nogil:
    int ioctl(int fd, unsigned long request, ...)

cdef enum:
    FRAME = 0
    LONG_PROBE = 1
    SHORT_PROBE = 2
    CALLS = 3

cdef enum:
    MAX_ARGUMENT_WORDS = 4
    MAX_ARGUMENT_BYTES = 8 * MAX_ARGUMENT_WORDS
    PROBE_SLACK_NS = 100000  # copying a probe, and what is still in a FIFO when DMA ends
    SPI_SLACK_NS = 200000  # a whole call's own work
    PIO_SLACK_MS = 6  # a frame may be handed over 1 ms early, and start 5 ms late


cdef class TransferDevice(Device):
    cdef int fd
    cdef unsigned long request
    cdef uint8_t arguments[CALLS][MAX_ARGUMENT_BYTES]
    cdef int length_offset
    cdef int64_t long_probe_ns, short_probe_ns
    cdef double pause_share
    cdef int64_t call_ns  # how long the last call took

    def __init__(self, fd, request, calls, buffers, length_offset, probes_ns, release, pause_share=0):
        """`calls` and `buffers` are those of a frame, a long probe and a short one. The probes have no pulses.

        Pauses between bytes may lengthen a transfer by `pause_share` of its time.
        """
        super().__init__(release)
        self.fd = fd
        self.request = request
        for index in range(CALLS):
            padded = bytes(calls[index]).ljust(MAX_ARGUMENT_BYTES, b"\0")
            memcpy(self.arguments[index], address_of(padded), MAX_ARGUMENT_BYTES)
        self.length_offset = length_offset
        self.memory.append(buffers)
        self.buffers[0] = <uint8_t *>address_of(buffers[FRAME])
        self.long_probe_ns, self.short_probe_ns = probes_ns
        self.pause_share = pause_share
        self.returns_at_end = self.is_timed = True

    cdef int transmit(self, int size) noexcept nogil:
        cdef uint32_t length = size
        memcpy(self.arguments[FRAME] + self.length_offset, &length, 4)
        return self.call(FRAME)

    cdef int call(self, int which) noexcept nogil:
        # On a copy, since rp1-pio may write its progress into the arguments.
        cdef uint64_t arguments[MAX_ARGUMENT_WORDS]
        memcpy(arguments, self.arguments[which], MAX_ARGUMENT_BYTES)
        cdef int64_t called_ns = stopwatch_ns()
        cdef int error = errno if ioctl(self.fd, self.request, arguments) < 0 else 0
        self.call_ns = stopwatch_ns() - called_ns
        return error

    cdef int call_and_finish(self, int which) noexcept nogil:
        # Returns when the buffer has left, with the time until then in `call_ns`.
        return self.call(which)

    cdef void keep_lap(self, int64_t planned_ns, int64_t slack_ns) noexcept nogil:
        cdef int64_t unpaused_ns = max(planned_ns, <int64_t>(self.call_ns / (1 + self.pause_share)))
        self.lap = Lap(planned_ns, min(self.call_ns, unpaused_ns), slack_ns, 0)

    cdef int probe(self, bint silent) noexcept nogil:
        sleep_until(self.free_ns)
        cdef int error = self.call_and_finish(LONG_PROBE)
        self.keep_lap(self.long_probe_ns, PROBE_SLACK_NS)
        return error

    cdef int time_delay(self) noexcept nogil:
        cdef int error = self.call_and_finish(SHORT_PROBE)
        self.lap.delay_ns = max(1, self.call_ns - self.short_probe_ns)
        return error


cdef class SpiDevice(TransferDevice):
    cdef void observe(self, int64_t frame_ns) noexcept nogil:
        self.keep_lap(frame_ns, SPI_SLACK_NS)


cdef class PioDevice(TransferDevice):
    """A call may return at either end of its frame: older rp1-pio drivers wait for the DMA and newer ones do not.

    One call that is shorter than its frame tells them apart. Both wait for the buffer before.
    """

    cdef void occupy(self, int64_t start_ns, int64_t frame_ns, int64_t lead_ns) noexcept nogil:
        if self.call_ns < frame_ns // 2:
            self.returns_at_end = False
        Device.occupy(self, start_ns, frame_ns, lead_ns)

    cdef void observe(self, int64_t frame_ns) noexcept nogil:
        # Where calls return early, one that had to wait shows by how much the frame before it overran.
        self.lap = Lap(frame_ns, self.call_ns + (0 if self.returns_at_end else frame_ns), PIO_SLACK_MS * MS, 0)

    cdef int call_and_finish(self, int which) noexcept nogil:
        cdef int64_t called_ns = stopwatch_ns()
        cdef int error = self.call(which)
        if not error:
            error = self.call(SHORT_PROBE)
        self.call_ns = stopwatch_ns() - called_ns
        return error
