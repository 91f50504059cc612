from pixelbridge.patch._render cimport Renderer
from pixelbridge.patch._tables cimport Snapshot


cdef class Override:
    cdef list memory
    cdef Renderer renderer
    cdef Snapshot snapshot
    cdef Py_ssize_t size  # of its universes together
    cdef bint is_aid
