from libc.stdint cimport int64_t, uint8_t, uint64_t

from pixelbridge._native cimport pthread_mutex_t


cdef class Tap:
    cdef list memory
    cdef pthread_mutex_t mutex
    cdef int capacity
    cdef Py_ssize_t size
    cdef int64_t *starts_ns
    cdef uint8_t *buffers
    cdef uint64_t written
    cdef uint64_t taken
    cdef readonly uint64_t missed

    cdef void record(self, int64_t start_ns, const uint8_t *buffer) noexcept nogil
