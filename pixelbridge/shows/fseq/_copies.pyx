"""Moves runs of bytes between a stored frame and the slots of universes, with no Python work for each run."""

from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from libc.string cimport memcpy

from pixelbridge._native cimport reserve


cdef struct Copy:
    Py_ssize_t source, target, size


cdef class Copies:
    cdef list memory
    cdef Copy *copies
    cdef Py_ssize_t count, source_bytes, target_bytes

    def __init__(self, list copies):
        """Each is a source offset, a target offset and a size. Where targets overlap, the later wins."""
        self.memory = []
        self.copies = <Copy *>reserve(self.memory, len(copies) * sizeof(Copy))
        for source, target, size in copies:
            if min(source, target, size) < 0:
                raise ValueError("a copy has a negative offset or size")
            self.source_bytes = max(self.source_bytes, source + size)
            self.target_bytes = max(self.target_bytes, target + size)
            self.copies[self.count] = Copy(source, target, size)
            self.count += 1

    def apply(self, bytes source not None, bytes base not None):
        """A copy of `base`, with the runs of `source` laid over it."""
        if len(source) < self.source_bytes or len(base) < self.target_bytes:
            raise ValueError("a frame is too short for its copies")
        result = PyBytes_FromStringAndSize(NULL, len(base))
        cdef char *target = PyBytes_AS_STRING(result)
        cdef const char *data = source
        cdef Copy copy
        memcpy(target, <const char *>base, len(base))
        for copy in self.copies[:self.count]:
            memcpy(target + copy.target, data + copy.source, copy.size)
        return result
