from libc.stdint cimport uint8_t

from pixelbridge._limits cimport GPIO_PINS


cdef class Encoder:
    cdef list memory
    cdef readonly Py_ssize_t buffer_bytes
    cdef list frame_bytes
    cdef uint8_t *frames[GPIO_PINS]  # where each strip's chip frame is to be written

    cdef void prime(self, uint8_t *buffer) noexcept nogil
    cdef void encode(self, uint8_t *buffer) noexcept nogil
