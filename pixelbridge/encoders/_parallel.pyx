"""The kernels for PIO and DPI: up to 28 chip frames become one interleaved waveform.

The frames are first turned into bit planes, a word for each bit time. The word for a phase is then
a few planes under that phase's masks; `parallel.py` explains cycles, phases and blocks.
"""

from libc.stdint cimport uint8_t, uint32_t
from libc.string cimport memcpy

from pixelbridge._native cimport address_of, reserve
from pixelbridge.encoders._encoder cimport Encoder


cdef extern from "transpose.h" nogil:
    const int TRANSPOSE_STEP
    const char *TRANSPOSE_KERNEL
    void transpose_portable(const uint8_t *rows, size_t pitch, int groups, size_t size, uint32_t *planes)
    void transpose_vector(const uint8_t *rows, size_t pitch, int groups, size_t size, uint32_t *planes)
    void fill_words(uint32_t *to, uint32_t word, int count)

cdef struct Bank:  # the strips with one bit a cycle, or those with two
    uint8_t *rows
    size_t pitch
    size_t frame_bytes
    int groups
    uint32_t *planes

cdef struct Phase:
    int start
    int ticks
    uint32_t always, whole, first, second

cdef struct Block:
    int cycles
    uint32_t sending

VECTOR_KERNEL = TRANSPOSE_KERNEL.decode()


def transpose(bytes rows, int groups, bytearray planes, bint portable=False):
    """Runs one kernel by itself, on 8 x `groups` rows of equal length."""
    cdef size_t pitch = len(planes) // 32
    if not 1 <= groups <= 4 or pitch % TRANSPOSE_STEP or <size_t>len(rows) != 8 * groups * pitch:
        raise ValueError("rows and planes do not match")
    if portable:
        transpose_portable(rows, pitch, groups, pitch, <uint32_t *>address_of(planes))
    else:
        transpose_vector(rows, pitch, groups, pitch, <uint32_t *>address_of(planes))


cdef inline bint has_data(const Phase *phase) noexcept nogil:
    return (phase.whole | phase.first | phase.second) != 0


cdef inline uint32_t word_of(
    const Phase *phase, uint32_t sending, const Bank *banks, int cycle,
) noexcept nogil:
    cdef uint32_t word = phase.always & sending | phase.whole & banks[0].planes[cycle]
    if phase.first | phase.second:
        word |= phase.first & banks[1].planes[2 * cycle] | phase.second & banks[1].planes[2 * cycle + 1]
    return word


cdef class _PlaneEncoder(Encoder):
    cdef Bank banks[2]
    cdef Phase *phases
    cdef int phase_count
    cdef int cycle_ticks
    cdef Block *blocks
    cdef int block_count

    def __init__(self, spec):
        super().__init__(spec.buffer_bytes, [strip.frame_bytes for strip in spec.strips])
        self._lay_out(&self.banks[0], spec.strips, 1)
        self._lay_out(&self.banks[1], spec.strips, 2)
        self.phase_count = len(spec.phases)
        self.phases = <Phase *>reserve(self.memory, self.phase_count * sizeof(Phase))
        for index, phase in enumerate(spec.phases):
            self.phases[index] = Phase(
                self.cycle_ticks, phase.ticks, phase.always, phase.whole, phase.first, phase.second
            )
            self.cycle_ticks += phase.ticks
        self.block_count = len(spec.blocks)
        self.blocks = <Block *>reserve(self.memory, self.block_count * sizeof(Block))
        for index, (cycles, sending) in enumerate(spec.blocks):
            self.blocks[index] = Block(cycles, sending)

    cdef _lay_out(self, Bank *bank, strips, int bits_per_cycle):
        mine = {index: strip for index, strip in enumerate(strips) if strip.bits_per_cycle == bits_per_cycle}
        if not mine:
            return
        longest = max([strip.frame_bytes for strip in mine.values()])
        bank.frame_bytes = longest + -longest % TRANSPOSE_STEP
        bank.pitch = (bank.frame_bytes | 127) + 65  # an odd number of cache lines, so rows share no set
        bank.groups = max([strip.position for strip in mine.values()]) // 8 + 1
        bank.rows = <uint8_t *>reserve(self.memory, 8 * bank.groups * bank.pitch)
        bits = bits_per_cycle * max([strip.cycles for strip in strips])
        bank.planes = <uint32_t *>reserve(self.memory, 4 * (bits + 8 * TRANSPOSE_STEP))
        for index, strip in mine.items():
            self.frames[index] = bank.rows + <size_t>strip.position * bank.pitch

    cdef void transpose(self) noexcept nogil:
        cdef int index
        cdef Bank *bank
        for index in range(2):
            bank = &self.banks[index]
            transpose_vector(bank.rows, bank.pitch, bank.groups, bank.frame_bytes, bank.planes)


cdef class StreamEncoder(_PlaneEncoder):
    cdef void prime(self, uint8_t *buffer) noexcept nogil:
        Encoder.prime(self, buffer)
        cdef uint32_t *out = <uint32_t *>buffer
        cdef int index
        for index in range(self.block_count):
            out[0] = self.blocks[index].sending
            out[1] = self.blocks[index].cycles - 1
            out += 2 + self.blocks[index].cycles * self.phase_count

    cdef void encode(self, uint8_t *buffer) noexcept nogil:
        self.transpose()
        cdef uint32_t *out = <uint32_t *>buffer
        cdef int index, cycle = 0
        cdef const Block *block
        for index in range(self.block_count):
            block = &self.blocks[index]
            if block.sending:
                self.write_block(block, cycle, out + 2)
                cycle += block.cycles
            out += 2 + block.cycles * self.phase_count

    cdef void write_block(self, const Block *block, int first_cycle, uint32_t *out) noexcept nogil:
        cdef int index, cycle, stride = self.phase_count
        cdef Phase phase
        if stride == 1:  # all strips share their pulse ends, so the planes are the stream
            memcpy(out, self.banks[0].planes + first_cycle, 4 * block.cycles)
            return
        for index in range(stride):
            phase = self.phases[index]
            for cycle in range(block.cycles):
                out[cycle * stride + index] = word_of(&phase, block.sending, self.banks, first_cycle + cycle)


cdef class FramebufferEncoder(_PlaneEncoder):
    cdef int cycles_per_line
    cdef int pitch_words

    def __init__(self, spec):
        super().__init__(spec)
        self.cycles_per_line = spec.cycles_per_line
        self.pitch_words = spec.pitch_bytes // 4

    cdef void prime(self, uint8_t *buffer) noexcept nogil:
        Encoder.prime(self, buffer)
        self.draw(<uint32_t *>buffer, False)

    cdef void encode(self, uint8_t *buffer) noexcept nogil:
        self.transpose()
        self.draw(<uint32_t *>buffer, True)

    cdef void draw(self, uint32_t *line, bint data_phases) noexcept nogil:
        # Goes a line at a time, so that the buffer is written in order of address.
        cdef int index, left, count, cycle = 0, column = 0
        for index in range(self.block_count):
            left = self.blocks[index].cycles
            while left:
                count = min(left, self.cycles_per_line - column)
                self.draw_cycles(
                    line + column * self.cycle_ticks, cycle, count, self.blocks[index].sending, data_phases
                )
                left -= count
                cycle += count
                column = (column + count) % self.cycles_per_line
                if column == 0:
                    line += self.pitch_words

    cdef void draw_cycles(
        self, uint32_t *out, int first_cycle, int count, uint32_t sending, bint data_phases,
    ) noexcept nogil:
        cdef int index, cycle, ticks = self.cycle_ticks
        cdef Phase phase
        for index in range(self.phase_count):
            phase = self.phases[index]
            if has_data(&phase) == data_phases:
                for cycle in range(count):
                    fill_words(
                        out + cycle * ticks + phase.start,
                        word_of(&phase, sending, self.banks, first_cycle + cycle),
                        phase.ticks,
                    )
