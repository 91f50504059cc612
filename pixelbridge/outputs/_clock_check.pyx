"""Judges a device's clock by how long its transfers take. It does no I/O and reads no clock.

A frame can only raise a doubt. The verdict comes from a trial: probes, which are transfers made to be timed.

- A busy machine only ever lengthens a lap. So a few short laps prove a fast clock, and one good lap a right one.
- A slow clock takes MANY long laps. The shortest must still be too long after taking off the delay that
  the machine added to half of the very short probes sent between them.
- Chips that take a current get no data before the first trial has passed, while the clock is wrong, and
  after a probe that looks wrong.
"""

cimport cython
from libc.stdint cimport int64_t

from pixelbridge._native cimport MS, NEVER
from pixelbridge.outputs._device cimport Lap

cdef enum:
    FEW = 3
    PROBES_AT_OPEN = 5
    PROBES_TO_RECOVER = 12
    REST = 20  # a busy machine makes trials long, so the next waits this many times as long as the last took
    TELLING = 10  # a frame vouches for the clock if it is this many times as long as its slack

cdef int64_t ROUTINE_NS = 1000 * MS  # between trials, where frames are too short to vouch for the clock
cdef int64_t ROOM_NS = 15 * MS  # such a trial needs this long a gap between frames
cdef int64_t FALSE_ALARM_NS = 500 * MS  # after one, late frames raise no doubt for this long
cdef int64_t RETRY_NS = 200 * MS  # between probes while the clock is wrong
cdef int64_t RECOVERY_NS = 50 * MS  # between those that look right again, so that a clock which comes and goes shows it


@cython.final
cdef class ClockCheck:
    def __init__(self):
        self.probe_ns = NEVER

    cpdef void expect(self, Demands demands) noexcept nogil:
        """A clock that suited other chips proves nothing for these."""
        cdef Demands old = self.demands
        if demands.fastest == old.fastest and demands.slowest == old.slowest and demands.guards == old.guards:
            return
        self.demands = demands
        self.is_proven = False
        if not demands.slowest:
            self.conclude(0, 0)
        elif demands.guards and not self.wrong_by:
            self.begin(0, PROBES_AT_OPEN)

    cpdef bint holds_data(self) noexcept nogil:
        return self.demands.guards and (not self.is_proven or self.wrong_by != 0 or self.looks_off)

    cpdef bint is_long(self, Lap lap) noexcept nogil:
        cdef int64_t least_ns = lap.took_ns - lap.slack_ns - lap.delay_ns
        return lap.planned_ns != 0 and least_ns > lap.planned_ns * self.demands.slowest

    cdef bint is_short(self, Lap lap) noexcept nogil:
        return lap.planned_ns != 0 and lap.took_ns + lap.slack_ns < lap.planned_ns * self.demands.fastest

    cpdef void on_frame(self, Lap lap, int64_t idle_ns, int64_t now_ns) noexcept nogil:
        """`idle_ns` is how long the wire was free before the frame."""
        if self.probe_ns != NEVER or not self.demands.slowest:
            return
        if self.is_long(lap) or self.is_short(lap):
            if now_ns >= self.doubt_ns:
                self.begin(now_ns, 1)
                self.began_ns, self.has_cause = now_ns, True
        elif lap.planned_ns > TELLING * lap.slack_ns:
            self.routine_ns = now_ns + ROUTINE_NS
        elif now_ns >= self.routine_ns and idle_ns >= ROOM_NS:
            self.begin(now_ns, 1)
            self.began_ns = now_ns

    cpdef void on_probe(self, Lap lap, int64_t now_ns) noexcept nogil:
        self.add(lap)
        # One long probe restarts a recovery, so each is allowed the worst delay seen, or a busy Pi would stay dark.
        if self.wrong_by and self.delay_count:
            lap.delay_ns = <int64_t>(self.delays[self.delay_count - 1] * lap.planned_ns)
        self.looks_off = self.is_long(lap) or self.is_short(lap)
        if self.wrong_by and self.looks_off:
            self.conclude(self.wrong_by, now_ns)
            return
        self.probe_ns = now_ns + (RECOVERY_NS if self.wrong_by else 0)
        cdef double least_delay = self.delays[0] if self.delay_count >= FEW else 0
        cdef double usual_delay = self.delays[self.delay_count // 2] if self.delay_count else 0
        cdef double excess = self.shortest - self.slack - self.demands.slowest
        cdef bint is_right = self.laps and not self.fast_laps and excess <= least_delay
        if self.fast_laps >= FEW:
            self.conclude(self.shortest, now_ns)
        elif is_right and self.probes >= self.needed:
            self.conclude(0, now_ns)
        elif self.probes == MANY:
            if self.laps > MANY // 2 and excess > usual_delay:
                self.conclude(self.wrong_by or self.shortest - least_delay, now_ns)
            else:
                self.conclude(0, now_ns)  # nothing could be proved, and the show goes on

    cdef void begin(self, int64_t time_ns, int needed) noexcept nogil:
        self.probe_ns, self.needed = time_ns, needed
        self.probes = self.laps = self.fast_laps = self.delay_count = self.began_ns = 0
        self.has_cause = self.looks_off = False

    cdef void add(self, Lap lap) noexcept nogil:
        self.probes += 1
        if not lap.planned_ns:
            return
        cdef double planned_ns = lap.planned_ns
        cdef int index = self.delay_count
        if not self.laps or lap.took_ns / planned_ns < self.shortest:
            self.shortest, self.slack = lap.took_ns / planned_ns, lap.slack_ns / planned_ns
        self.laps += 1
        self.fast_laps += self.is_short(lap)
        if lap.delay_ns:
            while index and self.delays[index - 1] > lap.delay_ns / planned_ns:
                self.delays[index] = self.delays[index - 1]
                index -= 1
            self.delays[index] = lap.delay_ns / planned_ns
            self.delay_count += 1

    cdef void conclude(self, double wrong_by, int64_t now_ns) noexcept nogil:
        cdef int64_t rest_ns = REST * (now_ns - self.began_ns) if self.began_ns and not wrong_by else 0
        if self.has_cause and not wrong_by:
            self.doubt_ns = now_ns + max(FALSE_ALARM_NS, rest_ns)
        self.wrong_by, self.is_proven = wrong_by, True
        self.routine_ns = now_ns + max(ROUTINE_NS, rest_ns)
        self.begin(now_ns + RETRY_NS if wrong_by else NEVER, PROBES_TO_RECOVER)
