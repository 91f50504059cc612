"""Shares one power supply between outputs that latch at different times, on different threads.

Each output is due a share in proportion to its demand. It gets that only once the others' brighter
frames have left their strips, so the sum stays under the limit at every instant.
"""

from libc.stdint cimport int64_t
from libc.string cimport memset

from pixelbridge._limits cimport GPIO_PINS
from pixelbridge._native cimport NEVER, init_lock, lock, unlock

cdef enum:
    NEWEST = FRAMES_HELD - 1


cdef int64_t held_ua(const Seat *seat, int frames, int64_t now_ns) noexcept nogil:
    # The most that any of its oldest `frames` frames may still draw.
    cdef int64_t most = 0
    cdef int index
    for index in range(frames):
        if seat.until_ns[index] > now_ns:
            most = max(most, seat.draws_ua[index])
    return most


cdef int64_t drawn_beside(const Seat *other, const Place *place, int64_t now_ns) noexcept nogil:
    # The most that another output may draw once a frame made now has latched at `place`.
    if other.place.port != place.port:
        return held_ua(other, FRAMES_HELD, now_ns + place.latch_ns)
    # On one port the order is certain: buffer after buffer, and within a buffer the shorter strip first.
    if other.is_unsent and other.place.latch_ns <= place.latch_ns:
        return other.draws_ua[NEWEST]
    return held_ua(other, FRAMES_HELD, NEVER - 1)


cdef class Budget:
    def __cinit__(self):
        init_lock(&self.mutex)

    def set_budget(self, int64_t budget_ua, seats):
        """Sets what dimmable pixels may draw, and forgets the outputs that are no longer in `seats`."""
        cdef int seat, taken = sum([1 << each for each in seats])
        with nogil:
            lock(&self.mutex)
            self.budget_ua = budget_ua
            for seat in range(GPIO_PINS):
                if not taken >> seat & 1:
                    memset(&self.seats[seat], 0, sizeof(Seat))
            unlock(&self.mutex)

    cdef void ask(self, int seat, int64_t demand_ua) noexcept nogil:
        lock(&self.mutex)
        self.seats[seat].demand_ua = demand_ua
        unlock(&self.mutex)

    cdef bint is_falling(self, int seat) noexcept nogil:
        # Those that are should claim first, to make room for the others in the same buffer.
        lock(&self.mutex)
        cdef bint falls = self.due(seat) < self.seats[seat].draws_ua[NEWEST]
        unlock(&self.mutex)
        return falls

    cdef int64_t offer(self, const Place *place, int64_t now_ns) noexcept nogil:
        # What `claim` would give now.
        lock(&self.mutex)
        cdef int64_t share_ua = self.share(place, now_ns)
        unlock(&self.mutex)
        return share_ua

    cdef int64_t claim(self, const Place *place, int64_t now_ns) noexcept nogil:
        # What the seat's next frame may draw, which is held for it from now on.
        cdef Seat *mine = &self.seats[place.seat]
        lock(&self.mutex)
        cdef int64_t share_ua = self.share(place, now_ns)
        mine.place = place[0]
        mine.is_unsent = True
        mine.draws_ua[0] = held_ua(mine, 2, now_ns)
        mine.until_ns[0] = max(mine.until_ns[0], mine.until_ns[1])
        mine.draws_ua[1] = mine.draws_ua[2]
        mine.draws_ua[2] = share_ua
        mine.until_ns[1] = mine.until_ns[2] = NEVER
        unlock(&self.mutex)
        return share_ua

    cdef void latches_at(self, int seat, int64_t latch_ns) noexcept nogil:
        # From then on the strip shows the frame last claimed for, and none before it.
        cdef Seat *mine = &self.seats[seat]
        cdef int index
        lock(&self.mutex)
        mine.is_unsent = False
        for index in range(NEWEST):
            mine.until_ns[index] = min(mine.until_ns[index], latch_ns)
        unlock(&self.mutex)

    cdef int64_t due(self, int seat) noexcept nogil:
        cdef int64_t demand_ua = 0
        cdef int other
        for other in range(GPIO_PINS):
            demand_ua += self.seats[other].demand_ua
        if demand_ua <= self.budget_ua:
            return self.seats[seat].demand_ua
        return <int64_t>(<double>self.seats[seat].demand_ua * self.budget_ua / demand_ua)

    cdef int64_t share(self, const Place *place, int64_t now_ns) noexcept nogil:
        cdef int64_t free_ua = self.budget_ua
        cdef int other
        for other in range(GPIO_PINS):
            if other != place.seat:
                free_ua -= drawn_beside(&self.seats[other], place, now_ns)
        # What it holds already, the others have allowed for.
        return min(self.due(place.seat), max(free_ua, self.seats[place.seat].draws_ua[NEWEST]))
