from libc.stdint cimport int64_t

from pixelbridge.bridge.merge._state cimport Owner, Universe


cdef void hand_to(Universe *universe, Owner owner, int64_t now_ns) noexcept nogil
cdef void begin_fade(Universe *universe, int64_t now_ns) noexcept nogil
cdef void freeze_outgoing(Universe *universe) noexcept nogil
cdef void show(Universe *universe, int64_t now_ns) noexcept nogil
