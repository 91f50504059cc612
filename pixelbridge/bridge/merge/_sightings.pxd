from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t

from pixelbridge.bridge.packets._parse cimport NAME_BYTES, Origin, Packet, Protocol


cdef enum:
    MAX_SIGHTINGS = 32
    MAX_SIGHTED = 512  # universes in one

cpdef enum Manner:
    RECEIVED  # DDP data, whether or not it reached a slot
    ANNOUNCED  # by sACN universe discovery
    OVERHEARD  # on a protocol that is off, or on its way to an address that is not ours

cdef struct Note:
    Manner manner
    Protocol protocol
    uint32_t address
    uint32_t destination
    uint8_t name[NAME_BYTES]
    int64_t first_offset, end_offset  # DDP
    int count
    uint16_t universes[MAX_SIGHTED]  # as the sender numbers them


cdef class Sightings:
    cdef Note entries[MAX_SIGHTINGS]
    cdef int count

    cdef void note(self, Manner manner, const Packet *packet, const Origin *origin) noexcept nogil
