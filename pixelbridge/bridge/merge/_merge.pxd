from pixelbridge.bridge.merge._state cimport Source, Universe


cdef void commit(Universe *universe, Source *source) noexcept nogil
cdef void merge(Universe *universe) noexcept nogil
