from libc.stdint cimport int64_t, uint8_t, uint32_t

from pixelbridge.encoders._frame cimport Trim
from pixelbridge.patch._tables cimport Part, Snapshot


cdef class Renderer:
    cdef list memory
    cdef Part *parts
    cdef int part_count
    cdef int colours
    cdef int colour_bytes
    cdef int wire_order[4]  # for each position on the wire: 0 for r to 3 for w
    cdef int current_cell
    cdef uint8_t *remainders  # dither: sixteenths of a step carried over for each byte; else NULL

    cdef int on_loss
    cdef int64_t loss_delay_ns
    cdef int64_t fade_ns
    cdef int loss_colour[4]
    cdef int *pixel_pages
    cdef int pixel_page_count
    cdef uint8_t *kept  # for each page: how much of its look on_loss has left, from 255 to 0

    cdef bint has_lost_slots  # on some page, and on_loss acts on them

    cdef int64_t changes_ns  # when the colours next change with no help from a console

    cdef void render(self, const Snapshot *snapshot, int64_t now_ns, uint8_t *colours) noexcept nogil
    cdef void refresh_lookup(self, Part *part, int dimmer) noexcept nogil
    cdef void read_trim(self, const Snapshot *snapshot, Trim *trim) noexcept nogil
    cdef bint weigh_losses(self, const Snapshot *snapshot, int64_t now_ns) noexcept nogil
    cdef int weigh_loss(self, int64_t lost_ns, int64_t now_ns) noexcept nogil
    cdef int kept_of(self, const Snapshot *snapshot, const int *cells, int count, int64_t now_ns) noexcept nogil
    cdef void dim_lost_colours(
        self, const Part *part, const Snapshot *snapshot, const int *cells, int64_t now_ns, uint32_t *light
    ) noexcept nogil
    cdef bint shade(self, const Part *part, const Snapshot *snapshot, int64_t now_ns, uint8_t *colours) noexcept nogil
