"""PWM and PCM for each frame: the buffer is rpi_ws281x's DMA memory, and the library starts the DMA.

It fails with ESTALE if another program has changed the registers, and with ECHRNG if the kernel has taken the
DMA channel. Opening it anew mends both.
"""

from libc.errno cimport ECHRNG, EIO, ESTALE, ETIMEDOUT
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t, uintptr_t
from posix.unistd cimport pread, usleep

from pixelbridge._native cimport MS, clock_ns
from pixelbridge.outputs._device cimport Device, Lap, stopwatch_ns


cdef extern from * nogil:
    void barrier "__sync_synchronize"()

ctypedef int (*LibraryCall)(void *instance) noexcept nogil

cdef enum:
    MAX_SETTINGS = 8
    DMA_TIMEOUT_MS = 1000
    DMA_POLL_US = 20
    CHANNEL_CHECK_MS = 250
    FILL_US = 30  # by then DMA has filled the FIFO
    LAST_LOOK_NS = 150000  # before DMA ends, to allow for a late wake-up
    SLACK_BYTES = 16  # DMA moves in steps
    FIFO_BYTES = 256  # the deepest
    PROBE_MS = 5
    MAX_PROBE_BYTES = 65528

# The words of a DMA channel's registers and of a control block, and their bits.
cdef enum:
    STATUS = 0
    BYTES_LEFT = 5
    BLOCK_INFO = 0
    BLOCK_SOURCE = 1
    BLOCK_BYTES = 3
    ACTIVE = 0x001
    ERROR = 0x100
    SOURCE_ADVANCES = 0x100

cdef struct Setting:
    uintptr_t address
    uint32_t mask
    uint32_t value


cdef inline uint32_t read(volatile uint32_t *word) noexcept nogil:
    # Without a barrier between them, reads from two peripherals can come back swapped (BCM2835 manual, 1.3).
    cdef uint32_t value = word[0]
    barrier()
    return value


cdef class LibraryDevice(Device):
    cdef void *instance
    cdef LibraryCall render_call
    cdef volatile uint32_t *block
    cdef volatile uint32_t *dma
    cdef int in_use_fd
    cdef int64_t channel_check_ns
    cdef double byte_ns
    cdef Setting settings[MAX_SETTINGS]
    cdef int setting_count
    cdef volatile uint32_t *flags
    cdef uint32_t gap_bits, kept_bits

    def __init__(
        self, *, uintptr_t instance, uintptr_t render, uintptr_t control_block, uintptr_t buffer, uintptr_t dma,
        in_use_fd, byte_ns, settings, gap_flags, release
    ):
        super().__init__(release)
        self.instance = <void *>instance
        self.render_call = <LibraryCall>render
        self.block = <uint32_t *>control_block
        self.buffers[0] = <uint8_t *>buffer
        self.dma = <uint32_t *>dma
        self.in_use_fd = in_use_fd
        self.byte_ns = byte_ns
        assert len(settings) <= MAX_SETTINGS
        self.setting_count = len(settings)
        for index, (address, mask, value) in enumerate(settings):
            self.settings[index] = Setting(address, mask, value)
        self.flags = <uint32_t *><uintptr_t>gap_flags[0]
        self.gap_bits, self.kept_bits = gap_flags[1:]
        self.is_timed = True

    cdef int wait(self) noexcept nogil:
        # The library's own wait never ends if a sound driver stops the clock under it.
        cdef int64_t deadline_ns = clock_ns() + DMA_TIMEOUT_MS * MS
        cdef uint32_t status
        while not self.is_taken():
            status = read(self.dma + STATUS)
            if status & (ACTIVE | ERROR) != ACTIVE:
                return EIO if status & ERROR else 0
            if self.is_changed():
                return ESTALE
            if clock_ns() > deadline_ns:
                return ETIMEDOUT
            usleep(DMA_POLL_US)
        return ECHRNG

    cdef int transmit(self, int size) noexcept nogil:
        if self.is_changed():
            return ESTALE
        # The first field is the library's own reset delay, which it shares between PWM and PCM. We keep ours.
        (<uint64_t *>self.instance)[0] = 0
        return EIO if self.render_call(self.instance) else 0

    cdef bint is_changed(self) noexcept nogil:
        cdef Setting setting
        for setting in self.settings[:self.setting_count]:
            if read(<uint32_t *>setting.address) & setting.mask != setting.value:
                return True
        return False

    cdef bint is_taken(self) noexcept nogil:
        cdef char digit
        cdef int64_t now_ns = clock_ns()
        if self.in_use_fd < 0 or now_ns < self.channel_check_ns:
            return False
        self.channel_check_ns = now_ns + CHANNEL_CHECK_MS * MS
        return pread(self.in_use_fd, &digit, 1, 0) == 1 and digit != c'0'

    cdef void observe(self, int64_t frame_ns) noexcept nogil:
        self.underruns += self.watch()

    cdef bint watch(self) noexcept nogil:
        # Looks just after DMA has begun and just before it ends, and returns whether the FIFO ran dry between.
        # It runs dry after every frame, so the flags mean nothing at any other time.
        self.lap = Lap(0, 0, <int64_t>(SLACK_BYTES * self.byte_ns), 0)
        if self.block[BLOCK_BYTES] * self.byte_ns < 3 * LAST_LOOK_NS:
            return False
        usleep(FILL_US)
        cdef int64_t first_ns = stopwatch_ns()
        cdef uint32_t first_left = read(self.dma + BYTES_LEFT)
        cdef int64_t rest_ns = <int64_t>(first_left * self.byte_ns)
        cdef bint is_active = read(self.dma + STATUS) & ACTIVE
        if not is_active or first_left >= self.block[BLOCK_BYTES] or rest_ns < 2 * LAST_LOOK_NS:
            return False
        self.flags[0] = read(self.flags) & self.kept_bits | self.gap_bits
        usleep((rest_ns - LAST_LOOK_NS) // 1000)
        cdef bint has_gap = read(self.flags) & self.gap_bits != 0
        cdef uint32_t last_left = read(self.dma + BYTES_LEFT)
        is_active = read(self.dma + STATUS) & ACTIVE
        self.lap.took_ns = stopwatch_ns() - first_ns
        if is_active and last_left < first_left:
            self.lap.planned_ns = <int64_t>((first_left - last_left) * self.byte_ns)
        elif not is_active and self.lap.took_ns < rest_ns:
            self.lap.planned_ns = rest_ns
        return has_gap and is_active

    cdef int probe(self, bint silent) noexcept nogil:
        # For one transfer, DMA reads the buffer's last word again and again. That word is always 0.
        cdef uint32_t info = self.block[BLOCK_INFO], source = self.block[BLOCK_SOURCE], size = self.block[BLOCK_BYTES]
        self.block[BLOCK_INFO] = info & ~SOURCE_ADVANCES
        self.block[BLOCK_SOURCE] = source + size - 4
        self.block[BLOCK_BYTES] = min(<uint32_t>(PROBE_MS * MS / self.byte_ns) // 8 * 8, MAX_PROBE_BYTES)
        cdef int error = self.transmit(0)
        if not error:
            self.watch()
            error = self.wait()
        self.block[BLOCK_INFO], self.block[BLOCK_SOURCE], self.block[BLOCK_BYTES] = info, source, size
        self.ready_ns = clock_ns() + <int64_t>(FIFO_BYTES * self.byte_ns)  # a frame must not queue behind its tail
        return error
