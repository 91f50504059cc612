from libc.stdint cimport int64_t, uint8_t, uint64_t
from posix.time cimport CLOCK_MONOTONIC_RAW, clock_gettime, timespec


# One timing of the wire.
cdef struct Lap:
    int64_t planned_ns  # 0 if nothing could be seen
    int64_t took_ns  # a busy machine only ever adds to it
    int64_t slack_ns  # how far it may be off either way on an idle machine
    int64_t delay_ns  # what the machine added to a very short probe just after it; 0 if that was not timed


cdef inline int64_t stopwatch_ns() noexcept nogil:
    # For laps. A time server may speed up or slow down the usual clock, but not this one.
    cdef timespec now
    clock_gettime(CLOCK_MONOTONIC_RAW, &now)
    return <int64_t>now.tv_sec * 1000000000 + now.tv_nsec


cdef class Device:
    cdef list memory
    cdef object release
    cdef uint8_t *buffers[2]
    cdef int buffer_count
    cdef readonly int next_buffer
    cdef bint returns_at_end  # `transmit` returns when the frame has left, not when it begins to
    cdef int64_t free_ns  # when the wire has had its last frame and reset
    cdef readonly int64_t ready_ns  # when the next frame may be encoded
    cdef readonly bint is_timed  # it gives laps
    cdef Lap lap
    cdef readonly uint64_t underruns  # frames with a gap, where the hardware tells

    cdef int wait(self) noexcept nogil
    cdef int transmit(self, int size) noexcept nogil
    cdef int64_t start_of_frame(self, int64_t called_ns, int64_t returned_ns) noexcept nogil
    cdef void occupy(self, int64_t start_ns, int64_t frame_ns, int64_t lead_ns) noexcept nogil
    cdef void observe(self, int64_t frame_ns) noexcept nogil
    cdef int probe(self, bint silent) noexcept nogil
    cdef int time_delay(self) noexcept nogil
