from libc.stdint cimport int64_t, uint8_t

from pixelbridge.bridge.merge._state cimport Source, Universe


cdef void commit(Universe *universe, Source *source) noexcept nogil
cdef bint set_local(Universe *universe, const uint8_t *levels, int priority, int64_t now_ns) noexcept nogil
cdef void merge_after_loss(Universe *universe, int64_t now_ns) noexcept nogil
cdef void merge(Universe *universe) noexcept nogil
