from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcmp

from pixelbridge.encoders._frame cimport Trim


cdef enum CurrentState:
    UNKNOWN  # the chips may hold any currents and any colours, so a current frame goes first
    COLOURS_OWED  # a current frame has made colours wait, so they go next
    STEADY  # a current frame goes when the currents must change, or by the deadline for a refresh
    REFRESH_WELCOME  # as STEADY, and one goes in the gap before the console's next frame


cdef inline bint same(Trim one, Trim other) noexcept nogil:
    return memcmp(&one, &other, sizeof(Trim)) == 0


cdef class Currents:
    cdef CurrentState state
    cdef uint64_t table  # names the patch's currents, which `programmed` and `covered` are trims of
    cdef Trim programmed  # in the chips
    cdef Trim covered  # the most that the colours in the chips were limited for
    cdef readonly int64_t sent_ns

    cdef void follow(self, uint64_t table) noexcept nogil
    cdef int64_t due_ns(self, Trim wanted, bint colours_wait, int64_t frame_ns) noexcept nogil
    cdef Trim ceiling(self, Trim wanted) noexcept nogil
    cdef Trim program(self, Trim wanted, bint is_limited, bint colours_wait) noexcept nogil
    cdef void cover(self, Trim most) noexcept nogil
    cdef void note_frame(self, bint of_currents, int64_t start_ns, bint gap_follows) noexcept nogil
