from libc.stdint cimport int8_t, int64_t, uint32_t

from pixelbridge.bridge.merge._state cimport Sender, Source, Tally
from pixelbridge.bridge.packets._parse cimport Origin, Packet


cdef enum:
    SACN_LATE_WINDOW = 20  # E1.31 6.7.2

cdef enum Memory:  # what a source has lately played under a packet's sequence number
    NOTHING
    SAME_PACKET
    OTHER_PACKET
    OTHER_PACKET_OF_TWIN  # that one came from the sender's second address


cdef inline bint sacn_is_late(int sequence, int latest) noexcept nogil:
    return -SACN_LATE_WINDOW < <int8_t>(sequence - latest) <= 0


cdef uint32_t fingerprint_of(const Packet *packet) noexcept nogil
cdef Memory recall(const Source *source, int sequence, uint32_t fingerprint, int64_t now_ns) noexcept nogil
cdef bint accept(
    Source *source, Sender *sender, const Packet *packet, const Origin *origin, uint32_t fingerprint,
    Tally *tally, int64_t now_ns,
) noexcept nogil
