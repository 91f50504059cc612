from pixelbridge.patch._render cimport Renderer
from pixelbridge.patch._tables cimport Snapshot


cdef class Override:
    cdef list memory
    cdef readonly object plan
    cdef dict pages
    cdef Renderer renderer
    cdef Snapshot snapshot
    cdef Py_ssize_t size  # of the snapshot's pages
    cdef bint is_aid

    cdef bytearray lay_out(self, universes)
