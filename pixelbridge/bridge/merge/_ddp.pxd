from libc.stdint cimport int64_t, uint32_t, uint64_t

from pixelbridge.bridge.merge._roster cimport Roster
from pixelbridge.bridge.merge._state cimport Source, Universe
from pixelbridge.bridge.merge._sync cimport Sync
from pixelbridge.bridge.packets._parse cimport Origin, Packet


cdef enum:
    MAX_PUSHERS = 8

cdef struct Span:  # a stretch of DDP's offsets, and the slots that it lands in. Spans may overlap or leave gaps.
    int64_t offset  # below 0 for channels before ddp_first_channel
    int size
    int universe
    int slot
    int64_t universe_end  # the offset after the last that lands in this universe


cdef class Ddp:
    cdef Roster roster
    cdef Sync sync
    cdef const Span *spans  # in order of offset
    cdef int span_count
    cdef uint64_t packets
    cdef uint32_t pushers[MAX_PUSHERS]  # addresses that ended their frames with a push, kept after they time out

    cdef int64_t take(self, const Packet *packet, const Origin *origin, int64_t now_ns) noexcept nogil
    cdef int first_span(self, int64_t offset) noexcept nogil
    cdef void fill(self, const Span *span, const Packet *packet, const Origin *origin, int64_t now_ns) noexcept nogil
    cdef void hand_on(self, const Span *span, const Packet *packet, const Origin *origin, bint holds) noexcept nogil
