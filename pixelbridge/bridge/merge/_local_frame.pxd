from libc.stdint cimport uint8_t, uint64_t

from pixelbridge.bridge.merge._roster cimport Roster


cdef class LocalFrame:
    cdef list memory
    cdef str name
    cdef int priority
    cdef uint64_t number  # counts the local sender's frames
    cdef int count
    cdef int *universes  # in rising order
    cdef uint8_t *slots  # 512 for each of those

    cdef const uint8_t *levels_of(self, int universe) noexcept nogil
    cdef void enter(self, Roster roster) noexcept nogil
