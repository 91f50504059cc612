"""What every bitstream kernel offers: chip frames in, a driver's buffer out."""

from libc.stdint cimport uint8_t, uint32_t
from libc.string cimport memcpy

from pixelbridge._native cimport address_of


cdef class Encoder:
    def __init__(self, buffer_bytes, frame_bytes):
        self.memory = []
        self.buffer_bytes = buffer_bytes
        self.frame_bytes = list(frame_bytes)

    cdef void prime(self, uint8_t *buffer) noexcept nogil:
        # Writes what is the same in every frame. Word by word, as DMA memory may be uncached.
        cdef volatile uint32_t *words = <uint32_t *>buffer
        cdef Py_ssize_t index
        for index in range(self.buffer_bytes // 4):
            words[index] = 0

    cdef void encode(self, uint8_t *buffer) noexcept nogil:
        pass

    def load(self, int strip, bytes frame):
        """Sets one strip's chip frame, for use outside the frame path."""
        if len(frame) > self.frame_bytes[strip]:
            raise ValueError(f"strip {strip} takes {self.frame_bytes[strip]} bytes")
        memcpy(self.frames[strip], <const char *>frame, len(frame))

    def fill(self, bytearray buffer, bint prime=True):
        """Encodes the loaded frames into `buffer`, for use outside the frame path."""
        if len(buffer) != self.buffer_bytes:
            raise ValueError(f"the buffer must have {self.buffer_bytes} bytes")
        if prime:
            self.prime(<uint8_t *>address_of(buffer))
        self.encode(<uint8_t *>address_of(buffer))
