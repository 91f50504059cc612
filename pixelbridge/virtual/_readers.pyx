"""The input stage of a chip: from edges to frames of bits.

A reader tells its listener of each frame, each fault and each long idle spell. Edges may come in
pieces cut anywhere. The chips power up at the first time that a reader hears of.
"""

from cpython cimport array
from libc.stdint cimport INT64_MAX, int64_t, uint8_t

from pixelbridge.virtual._times cimport times_of

cdef enum:
    START_FRAME_BITS = 32
    LED_FRAME_BITS = 32

cdef struct Window:
    int64_t min_ns
    int64_t max_ns


cdef Window window_of(limits) except *:
    cdef Window window
    window.min_ns, window.max_ns = limits
    return window


cdef class Reader:
    """Collects bits, and hands them over once the line has been idle for `latch_ns`."""

    cdef object listener
    cdef bytearray frame
    cdef int64_t bits  # those past the end of `frame` fall off the chain, and are only counted
    cdef int64_t latch_ns
    cdef int64_t idle_since_ns
    cdef bint powered
    cdef bint active
    cdef readonly int64_t longest_idle_ns

    def __init__(self, listener, Py_ssize_t frame_bytes, int64_t latch_ns):
        self.listener = listener
        self.frame = bytearray(frame_bytes)
        self.latch_ns = latch_ns

    def advance(self, int64_t now_ns):
        if not self.active:
            self.idle_until(now_ns)

    def flush(self, int64_t now_ns):
        """Hands over the bits that still wait for their latch."""
        if self.bits:
            self.latch(now_ns)

    cdef inline int idle_until(self, int64_t now_ns) except -1:
        if not self.powered:
            self.powered = True
            self.idle_since_ns = now_ns
        cdef int64_t idle_ns = now_ns - self.idle_since_ns
        if idle_ns > self.longest_idle_ns:
            self.longest_idle_ns = idle_ns
        if idle_ns >= self.latch_ns:
            if self.bits:
                self.latch(self.idle_since_ns + self.latch_ns)
            self.listener.on_idle(self.idle_since_ns, idle_ns)
        return 0

    cdef inline void keep(self, bint bit) noexcept:
        cdef uint8_t* frame = <uint8_t*><char*>self.frame
        if self.bits >> 3 < len(self.frame):
            frame[self.bits >> 3] = frame[self.bits >> 3] << 1 | bit
        self.bits += 1

    cdef int latch(self, int64_t time_ns) except -1:
        cdef int64_t bits = self.bits
        self.bits = 0
        self.listener.on_frame(bytes(self.frame[:bits >> 3]), bits, time_ns)
        return 0


cdef class PulseReader(Reader):
    """A one-wire chip: a bit is a pulse, whose width gives its value, and then a rest.

    A width is a fault only if it lies more than `slack_ns` outside its window.
    """

    cdef Window pulses[2]
    cdef Window rests[2]
    cdef bint has_rest[2]
    cdef Window period
    cdef int64_t reset_ns
    cdef int64_t slack_ns
    cdef int64_t one_above_ns
    cdef int64_t margin_ns
    cdef int64_t pulse_start_ns
    cdef bint bit
    cdef bint heard
    cdef int64_t faults
    # The last feed, for `repeat`. Its bits are 0 unless it was one whole frame without a fault.
    cdef array.array fed
    cdef int64_t fed_shift_ns
    cdef int64_t fed_bits

    def __init__(self, listener, frame_bytes, timing, period, slack_ns, one_above_ns):
        super().__init__(listener, frame_bytes, 1000 * (timing.latch_us or timing.reset_us) - slack_ns)
        self.slack_ns = slack_ns
        self.one_above_ns = one_above_ns
        self.pulses[0] = window_of(timing.zero)
        self.pulses[1] = window_of(timing.one)
        for bit, rest in enumerate((timing.zero_rest, timing.one_rest)):
            if rest is not None:
                self.has_rest[bit] = True
                self.rests[bit] = window_of(rest)
        self.period = window_of((period.min_ns - slack_ns, period.max_ns + slack_ns))
        self.reset_ns = 1000 * timing.reset_us - slack_ns
        self.margin_ns = INT64_MAX

    @property
    def least_margin_ns(self):
        return self.margin_ns if self.heard else None

    def feed(self, array.array edges not None):
        self.fed = edges
        self.fed_shift_ns = 0
        self.read()

    def repeat(self, int64_t period_ns):
        """The last feed once more, `period_ns` later. A sound frame is not read a second time."""
        if self.fed is None:
            return
        self.fed_shift_ns += period_ns
        cdef const long long* times_ns = times_of(self.fed)
        cdef Py_ssize_t count = len(self.fed)
        if not (self.fed_bits and count > 1):
            self.read()
        elif times_ns[0] + self.fed_shift_ns - self.idle_since_ns < self.latch_ns:
            self.read()
        else:
            self.start_pulse(times_ns[0] + self.fed_shift_ns)
            self.bits = self.fed_bits  # they are still in `frame`
            self.pulse_start_ns = times_ns[count - 2] + self.fed_shift_ns
            self.idle_since_ns = times_ns[count - 1] + self.fed_shift_ns
            self.active = False

    cdef int read(self) except -1:
        cdef array.array edges = self.fed
        cdef const long long* times_ns = times_of(edges)
        cdef Py_ssize_t index, count = len(edges)
        cdef int64_t faults = self.faults
        cdef bint starts_frame = False
        self.fed_bits = 0
        for index in range(count):
            if self.active:
                self.end_pulse(times_ns[index] + self.fed_shift_ns)
                continue
            self.start_pulse(times_ns[index] + self.fed_shift_ns)
            if index == 0:
                starts_frame = self.bits == 0
                faults = self.faults
        if starts_frame and 2 * self.bits == count and faults == self.faults:
            self.fed_bits = self.bits
        return 0

    cdef inline int start_pulse(self, int64_t time_ns) except -1:
        self.idle_until(time_ns)
        cdef int64_t rest_ns = time_ns - self.idle_since_ns
        cdef int64_t period_ns = time_ns - self.pulse_start_ns
        if self.bits == 0:
            if self.heard and rest_ns < self.reset_ns:
                self.fault("reset", self.idle_since_ns, rest_ns)
        elif period_ns > 2 * self.period.max_ns:
            self.fault("gap", self.idle_since_ns, rest_ns)
        else:
            if self.has_rest[self.bit] and not self.within(self.rests[self.bit], rest_ns):
                self.fault("one_rest" if self.bit else "zero_rest", self.idle_since_ns, rest_ns)
            if not self.period.min_ns <= period_ns <= self.period.max_ns:
                self.fault("period", self.pulse_start_ns, period_ns)
        self.pulse_start_ns = time_ns
        self.active = True
        return 0

    cdef inline int end_pulse(self, int64_t time_ns) except -1:
        cdef int64_t width_ns = time_ns - self.pulse_start_ns
        self.bit = width_ns > self.one_above_ns
        self.keep(self.bit)
        self.idle_since_ns = time_ns
        self.active = False
        self.heard = True
        if not self.within(self.pulses[self.bit], width_ns):
            self.fault("one" if self.bit else "zero", self.pulse_start_ns, width_ns)
        return 0

    cdef inline bint within(self, Window window, int64_t width_ns) noexcept:
        cdef int64_t margin_ns = min(width_ns - window.min_ns, window.max_ns - width_ns)
        self.margin_ns = min(self.margin_ns, margin_ns)
        return margin_ns >= -self.slack_ns

    cdef int fault(self, str kind, int64_t time_ns, int64_t width_ns) except -1:
        self.faults += 1
        self.listener.on_fault(kind, time_ns, width_ns)
        return 0


cdef class ClockedReader(Reader):
    """WS2801: the data wire is read on each rising clock edge, and a resting clock latches."""

    cdef bint level

    def feed(self, array.array edges not None, array.array clock_edges not None):
        cdef const long long* data_ns = times_of(edges)
        cdef const long long* clock_ns = times_of(clock_edges)
        cdef Py_ssize_t index, passed = 0, count = len(edges)
        for index in range(len(clock_edges)):
            if self.active:
                self.idle_since_ns = clock_ns[index]
            else:
                self.idle_until(clock_ns[index])
                while passed < count and data_ns[passed] < clock_ns[index]:
                    passed += 1
                self.take(self.level ^ (passed & 1), clock_ns[index])
            self.active = not self.active
        self.level ^= count & 1

    cdef int take(self, bint bit, int64_t time_ns) except -1:
        self.keep(bit)
        return 0


cdef class StartFrameReader(ClockedReader):
    """APA102 and its kin: 32 zeros start a frame, and each word in it starts with a one.

    The frame shows after 32 more zeros, which SK9822 waits for, and one for every two chips,
    since each chip delays the data by half a clock.
    """

    cdef int64_t zeros
    cdef bint lost

    def __init__(self, listener, frame_bytes):
        super().__init__(listener, frame_bytes, INT64_MAX)

    cdef int take(self, bint bit, int64_t time_ns) except -1:
        if self.bits % LED_FRAME_BITS:
            self.keep(bit)
        elif bit:
            self.start_word(time_ns)
        else:
            self.zeros += 1
            if self.bits and self.zeros >= START_FRAME_BITS + (self.chips_reached() + 1) // 2:
                self.latch(time_ns)
        return 0

    cdef inline int64_t chips_reached(self) noexcept:
        return min(self.bits, 8 * <int64_t>len(self.frame)) // LED_FRAME_BITS

    cdef int start_word(self, int64_t time_ns) except -1:
        cdef int64_t zeros = self.zeros
        self.zeros = 0
        if self.bits and zeros:
            self.listener.on_fault("end_frame", time_ns, zeros)
            self.latch(time_ns)
        if self.bits or zeros >= START_FRAME_BITS:
            self.lost = False
            self.keep(True)
        elif not self.lost:
            self.lost = True
            self.listener.on_fault("start_frame", time_ns, zeros)
        return 0
