from libc.stdint cimport int64_t, uint8_t, uint64_t

from pixelbridge.encoders._frame cimport ChipFrame, Trim
from pixelbridge.patch._budget cimport Place, Budget
from pixelbridge.patch._meter cimport Meter
from pixelbridge.patch._render cimport Renderer
from pixelbridge.patch._tables cimport Snapshot


cdef class StripState:
    cdef list memory
    cdef Renderer renderer
    cdef Meter meter
    cdef ChipFrame chip_frame
    cdef int size
    cdef uint8_t *colours  # as last sent, in wire order
    cdef uint8_t *override
    cdef bint overridden
    cdef bint blacked_out
    cdef bint stale  # the colours must be worked out again
    cdef readonly uint64_t frames  # of colours

    cdef bint is_limited
    cdef int64_t budget_ua
    cdef Budget supply
    cdef Place place
    cdef bint must_claim
    cdef int64_t demand_ua
    cdef int64_t granted_ua

    cdef Trim wanted
    cdef Trim programmed  # in the chips
    cdef Trim covered  # the most that the colours on show were limited for
    cdef bint sends_current  # in the frame being made, or else the latest
    cdef bint rewrites
    cdef bint owes_colours
    cdef bint has_gap
    cdef readonly int64_t current_sent_ns
    cdef int64_t current_interval_ns

    cdef int64_t due_ns(self, int64_t now_ns) noexcept nogil
    cdef void draft(self, const Snapshot *snapshot, bint fresh, int64_t now_ns) noexcept nogil
    cdef void claim(self, bint only_if_falling, int64_t now_ns) noexcept nogil
    cdef bint finish(self, uint8_t *frame, int64_t now_ns) noexcept nogil
    cdef void sent(self, int64_t start_ns, int64_t latch_ns, bint gap_follows) noexcept nogil
    cdef bint wants_current(self, int64_t now_ns) noexcept nogil
    cdef bint wants_colours(self, int64_t now_ns) noexcept nogil
    cdef Trim ceiling(self) noexcept nogil
