from libc.stdint cimport int64_t

from pixelbridge.bridge.merge._state cimport Source, Universe


cdef void commit(Universe *universe, Source *source, int64_t now_ns) noexcept nogil
cdef void merge(Universe *universe, int64_t now_ns) noexcept nogil
