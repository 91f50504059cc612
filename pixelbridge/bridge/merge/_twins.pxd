from libc.stdint cimport int64_t, uint32_t

from pixelbridge.bridge.merge._roster cimport Roster
from pixelbridge.bridge.merge._state cimport Source, Universe
from pixelbridge.bridge.packets._parse cimport Origin, Packet


cdef Source *identify(
    Roster roster, Universe *universe, const Packet *packet, const Origin *origin, uint32_t fingerprint, int64_t now_ns
) noexcept nogil
