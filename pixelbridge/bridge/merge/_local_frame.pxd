from libc.stdint cimport int64_t, uint8_t

from pixelbridge.bridge.merge._roster cimport Roster
from pixelbridge.bridge.merge._state cimport Universe


cdef struct Levels:
    int count
    const int *universes  # in rising order
    const uint8_t *slots  # 512 for each of those


cdef class LocalFrame:
    cdef tuple memory
    cdef str name
    cdef int64_t due_ns
    cdef int64_t scene
    cdef int priority
    cdef int64_t fade_ns
    cdef bint fades_in
    cdef Levels levels, leaving

    cdef void enter(self, Roster roster, bint is_new_scene) noexcept nogil
    cdef void enter_universe(self, Universe *universe, bint is_new_scene, int64_t now_ns) noexcept nogil
