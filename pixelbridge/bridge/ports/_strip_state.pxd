from libc.stdint cimport int64_t, uint8_t, uint64_t

from pixelbridge.bridge.ports._budget cimport Budget, Place
from pixelbridge.bridge.ports._currents cimport Currents
from pixelbridge.encoders._frame cimport ChipFrame, Trim
from pixelbridge.patch._meter cimport Meter
from pixelbridge.patch._render cimport Renderer
from pixelbridge.patch._tables cimport Snapshot


cdef enum Showing:
    CONSOLE
    OVERRIDE
    BLACKOUT  # black, with constant mode off

cdef enum PowerState:  # of the strip's newest colours
    UNLIMITED  # no limit applies, so they are not metered
    ASKING  # they are metered, and have yet to claim their current
    GRANTED  # they go out as they are
    DIMMED  # they are dimmed to what was granted
    NO_ROOM  # not even the fixed draw fits yet, so they are black and constant mode stays off

cdef enum Content:  # of the strip's part in a frame
    OLD_COLOURS  # already in the encoder
    REPEATED_COLOURS  # written again, over a current frame
    NEW_COLOURS
    CURRENTS


cdef class StripState:
    cdef list memory
    cdef Renderer renderer
    cdef Meter meter
    cdef ChipFrame chip_frame
    cdef int size
    cdef int64_t frame_ns
    cdef uint8_t *colours  # as last sent, in wire order
    cdef bint stale  # the colours must be worked out again
    cdef int64_t changes_ns  # when they next change with no news from a console
    cdef Content content  # of the frame being made, or else the latest
    cdef readonly uint64_t frames  # of colours

    cdef Showing showing
    cdef void *override  # the Override on show, readable without the GIL
    cdef object kept_override  # keeps that alive
    cdef int64_t dark_ns  # when a blackout has latched; NEVER until it has been sent

    cdef Budget budget
    cdef Place place
    cdef PowerState power
    cdef int64_t fixed_ua
    cdef int64_t dimmable_ua
    cdef int64_t granted_ua  # for both of those

    cdef readonly Currents currents  # None unless the chips take current frames
    cdef readonly uint64_t current_table
    cdef Trim wanted
    cdef Trim metered  # the trim that `dimmable_ua` was worked out for
    cdef Trim in_chips

    cdef void begin(self) noexcept nogil
    cdef void show(self, Showing showing, void *override) noexcept nogil
    cdef int64_t due_ns(self, int64_t now_ns) noexcept nogil
    cdef void draft(self, const Snapshot *snapshot, bint fresh, int64_t now_ns) noexcept nogil
    cdef void claim(self, bint only_if_falling, int64_t now_ns) noexcept nogil
    cdef bint finish(self, uint8_t *frame, int64_t now_ns) noexcept nogil
    cdef void sent(self, int64_t start_ns, int64_t latch_ns, bint gap_follows) noexcept nogil
    cdef bint wants_colours(self, int64_t now_ns) noexcept nogil
    cdef int64_t current_due_ns(self) noexcept nogil
    cdef Trim ceiling(self) noexcept nogil
    cdef void render(self, const Snapshot *snapshot, int64_t now_ns) noexcept nogil
    cdef void fit_to_grant(self) noexcept nogil
