"""What the TM1903s on one pin hold, and when they get a current frame. It outlasts a change of patch.

A TM1903 takes currents and colours in separate frames, and between the two it shows a mix. So a current
falls before the colours change, and rises only after colours that were limited for it.
"""

from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memset

from pixelbridge._native cimport MS, NEVER
from pixelbridge.encoders._frame cimport TRIM_SIZE, Trim

# A chip that loses power forgets its current. It is sent again in an idle gap after the first
# of these times, and gap or no gap by the second.
cdef int64_t WELCOME_NS = 400 * MS
cdef int64_t DEADLINE_NS = 900 * MS


cdef inline Trim lower(Trim one, Trim other) noexcept nogil:
    cdef int index
    for index in range(TRIM_SIZE):
        one.levels[index] = min(one.levels[index], other.levels[index])
    return one


cdef class Currents:
    def forget(self):
        """For chips that may have lost power or missed a frame. Only while no thread sends to them."""
        self.state = UNKNOWN

    cdef void follow(self, uint64_t table) noexcept nogil:
        if table != self.table:
            self.table, self.state = table, UNKNOWN

    cdef int64_t due_ns(self, Trim wanted, bint colours_wait, int64_t frame_ns) noexcept nogil:
        # When the next current frame must go.
        if self.state == COLOURS_OWED:
            return NEVER
        if self.state == UNKNOWN or (self.state == REFRESH_WELCOME and not colours_wait):
            return -NEVER
        if not same(lower(wanted, self.covered), self.programmed):
            return -NEVER
        return self.sent_ns + DEADLINE_NS - 2 * frame_ns

    cdef Trim ceiling(self, Trim wanted) noexcept nogil:
        # The most current that the next colours can meet.
        cdef int index
        for index in range(TRIM_SIZE):
            wanted.levels[index] = max(wanted.levels[index], self.programmed.levels[index])
        return wanted

    cdef Trim program(self, Trim wanted, bint is_limited, bint colours_wait) noexcept nogil:
        # Returns the trim for a current frame that goes now.
        if self.state == UNKNOWN:
            # The colours in the chips may have been limited for less than is wanted now. Only the least
            # current is sure not to take them over a limit.
            memset(&self.covered, 0 if is_limited else 255, sizeof(Trim))
        self.programmed = lower(wanted, self.covered)
        self.state = COLOURS_OWED if colours_wait else STEADY
        return self.programmed

    cdef void cover(self, Trim most) noexcept nogil:
        # Notes that new colours go now, which stay within the limits at up to this trim.
        self.covered = most
        self.state = STEADY

    cdef void note_frame(self, bint of_currents, int64_t start_ns, bint gap_follows) noexcept nogil:
        if of_currents:
            self.sent_ns = start_ns
        elif self.state == STEADY and gap_follows and start_ns - self.sent_ns >= WELCOME_NS:
            self.state = REFRESH_WELCOME
