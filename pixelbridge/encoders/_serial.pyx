"""The table-driven kernel for PWM, PCM and SPI.

With S symbols a bit, four bytes of a chip frame become exactly S words. They go straight into the
driver's buffer by aligned word stores, which uncached DMA memory demands.
"""

from libc.stdint cimport uint8_t, uint32_t, uint64_t

from pixelbridge._native cimport reserve
from pixelbridge.encoders._encoder cimport Encoder


cdef extern from "<endian.h>" nogil:
    uint32_t htobe32(uint32_t)

cdef enum:
    MAX_SYMBOLS = 16
    MAX_PIECES = 2

cdef struct Strip:
    int frame_bytes
    int symbols
    int first_word
    uint64_t table[MAX_PIECES * 256]  # for each piece of a byte, its symbols by the whole byte's value


cdef inline int piece_bits(int symbols) noexcept nogil:
    # As many data bits as have their symbols fit 64 bits.
    return 8 if symbols <= 8 else 4


cdef inline void expand(
    const uint64_t *table, int symbols, const uint8_t *frame, int groups,
    volatile uint32_t *out, Py_ssize_t stride, bint big_endian,
) noexcept nogil:
    cdef int bits = piece_bits(symbols)
    cdef int held, left, piece, _word, _group
    cdef uint64_t shape
    cdef uint32_t word
    for _group in range(groups):
        word = held = 0  # the next word, of which the top `held` bits are filled
        for piece in range(32 // bits):
            shape = table[piece % (8 // bits) * 256 + frame[piece * bits // 8]]
            left = bits * symbols
            for _word in range(2):
                if held + left >= 32:
                    left -= 32 - held
                    word |= <uint32_t>(shape >> left)
                    out[0] = htobe32(word) if big_endian else word
                    out += stride
                    word = held = 0
            held += left
            word |= <uint32_t>(shape << 32 - held)
        frame += 4


cdef inline void expand_unrolled(
    const Strip *strip, const uint8_t *frame, volatile uint32_t *out, Py_ssize_t stride, bint big_endian,
) noexcept nogil:
    # A constant symbol count lets the compiler unroll `expand` and drop its branches.
    cdef int groups = strip.frame_bytes // 4
    if strip.symbols == 3:
        expand(strip.table, 3, frame, groups, out, stride, big_endian)
    elif strip.symbols == 4:
        expand(strip.table, 4, frame, groups, out, stride, big_endian)
    elif strip.symbols == 5:
        expand(strip.table, 5, frame, groups, out, stride, big_endian)
    elif strip.symbols == 6:
        expand(strip.table, 6, frame, groups, out, stride, big_endian)
    elif strip.symbols == 7:
        expand(strip.table, 7, frame, groups, out, stride, big_endian)
    elif strip.symbols == 8:
        expand(strip.table, 8, frame, groups, out, stride, big_endian)
    else:
        expand(strip.table, strip.symbols, frame, groups, out, stride, big_endian)


cdef void expand_tail(
    const Strip *strip, const uint8_t *frame, volatile uint32_t *out, Py_ssize_t stride, bint big_endian,
) noexcept nogil:
    # The last one to three bytes: expand a whole group, and keep only their symbols.
    cdef uint32_t words[MAX_SYMBOLS]
    cdef int groups = strip.frame_bytes // 4
    cdef int left = strip.frame_bytes % 4 * strip.symbols
    cdef int index = 0
    cdef uint32_t word
    expand(strip.table, strip.symbols, frame + 4 * groups, 1, words, 1, False)
    out += groups * strip.symbols * stride
    while left > 0:
        word = words[index] if left >= 4 else words[index] & ~(0xFFFFFFFFU >> 8 * left)
        out[index * stride] = htobe32(word) if big_endian else word
        index += 1
        left -= 4


cdef void fill_table(Strip *strip, uint64_t zero, uint64_t one) noexcept:
    cdef int bits = piece_bits(strip.symbols)
    cdef int byte, bit
    for byte in range(256):
        for bit in range(8):
            shape = one if byte >> bit & 1 else zero
            strip.table[(7 - bit) // bits * 256 + byte] |= shape << bit % bits * strip.symbols


cdef class SerialEncoder(Encoder):
    cdef Strip *strips
    cdef int strip_count
    cdef int stride
    cdef bint big_endian

    def __init__(self, spec):
        super().__init__(spec.buffer_bytes, [each.frame_bytes for each in spec.strips])
        self.strip_count = len(spec.strips)
        self.strips = <Strip *>reserve(self.memory, self.strip_count * sizeof(Strip))
        self.stride = spec.word_stride
        self.big_endian = spec.byte_order == "big"
        cdef Strip *strip
        for index, wanted in enumerate(spec.strips):
            self.frames[index] = <uint8_t *>reserve(self.memory, wanted.frame_bytes + 4)
            strip = &self.strips[index]
            strip.frame_bytes = wanted.frame_bytes
            strip.first_word = wanted.first_word
            pulses = wanted.pulses
            symbols, zero, one = (
                (pulses.period_ticks, pulses.zero_ticks, pulses.one_ticks) if pulses else (1, 0, 1)
            )
            strip.symbols = symbols
            fill_table(strip, (1 << symbols) - (1 << symbols - zero), (1 << symbols) - (1 << symbols - one))

    cdef void encode(self, uint8_t *buffer) noexcept nogil:
        cdef int index
        cdef const Strip *strip
        cdef uint32_t *out
        for index in range(self.strip_count):
            strip = &self.strips[index]
            out = <uint32_t *>buffer + strip.first_word
            if self.big_endian:
                expand_unrolled(strip, self.frames[index], out, self.stride, True)
            else:
                expand_unrolled(strip, self.frames[index], out, self.stride, False)
            expand_tail(strip, self.frames[index], out, self.stride, self.big_endian)
