"""Holds each strip under its own limit and its supply's, though strips latch at different times.

Each strip is due its fixed draw, and a share of the rest of the supply in proportion to what it asks for. It rises
to that only once the others' brighter frames have left their strips, so the sum is under the limit at every instant.
The accounts go by pin and outlast a change of patch, which only sets new limits.
"""

from libc.stdint cimport int64_t
from libc.string cimport memset

from pixelbridge._limits cimport GPIO_PINS
from pixelbridge._native cimport NEVER, init_lock, lock, lowest_bit, unlock

cdef enum:
    NEWEST = FRAMES_HELD - 1
    NO_PORT = -1

cdef int64_t UNKNOWN_UA = NEVER // (2 * GPIO_PINS)  # more than any supply gives, and still safe to add up


cdef int64_t held_ua(const Account *account, int frames, int64_t now_ns) noexcept nogil:
    # The most that any of the account's oldest `frames` frames may still draw.
    cdef int64_t most = 0
    cdef int index
    for index in range(frames):
        if account.until_ns[index] > now_ns:
            most = max(most, account.draws_ua[index])
    return most


cdef int64_t drawn_beside(const Account *other, const Place *place, int64_t now_ns) noexcept nogil:
    # The most that another strip may draw once a frame made now has latched at `place`.
    if other.place.port != place.port:
        return held_ua(other, FRAMES_HELD, now_ns + place.latch_ns)
    # On one port the order is certain: buffer after buffer, and within a buffer the shorter strip first.
    if other.is_unsent and other.place.latch_ns <= place.latch_ns:
        return other.draws_ua[NEWEST]
    return held_ua(other, FRAMES_HELD, NEVER - 1)


cdef inline int64_t wanted_ua(const Account *account) noexcept nogil:
    return min(account.asked_ua, account.limits.own_ua)


cdef void open_account(Account *account, int64_t draw_ua) noexcept nogil:
    # Until its first limited frame latches, the strip may show anything, so no other on its supply rises.
    # The strip itself may go on drawing what it was last seen to draw.
    memset(account, 0, sizeof(Account))
    account.place.port = NO_PORT
    account.draws_ua[0] = UNKNOWN_UA
    account.asked_ua = account.draws_ua[NEWEST] = draw_ua
    account.until_ns[0] = account.until_ns[NEWEST] = NEVER


cdef class Budget:
    def __cinit__(self):
        init_lock(&self.mutex)

    def set_limits(self, limits, newcomers):
        """Sets all limits at one stroke. Both arguments go by pin.

        `limits` has each strip's own limit, its supply's, and the pins on that supply.
        `newcomers` has the present draw, as far as it is known, of each strip that had no limit so far.
        """
        cdef Limits table[GPIO_PINS]
        cdef int64_t draws_ua[GPIO_PINS]
        cdef int gpio
        for gpio in range(GPIO_PINS):
            own_ua, supply_ua, pins = limits.get(gpio, (0, 0, [gpio]))
            table[gpio].own_ua = NEVER if own_ua is None else own_ua
            table[gpio].supply_ua = NEVER if supply_ua is None else supply_ua
            table[gpio].supply_pins = sum([1 << pin for pin in pins])
            draws_ua[gpio] = newcomers.get(gpio, -1)
        with nogil:
            lock(&self.mutex)
            for gpio in range(GPIO_PINS):
                if draws_ua[gpio] >= 0:
                    open_account(&self.accounts[gpio], draws_ua[gpio])
                self.accounts[gpio].limits = table[gpio]
            unlock(&self.mutex)

    def stop_waiting_for(self, int gpio):
        """Counts a strip as drawing only what it is known to draw, so that the others may use the rest."""
        with nogil:
            lock(&self.mutex)
            if self.accounts[gpio].draws_ua[0] == UNKNOWN_UA:
                self.accounts[gpio].draws_ua[0] = 0
            unlock(&self.mutex)

    cdef void ask(self, int gpio, int64_t asked_ua, int64_t fixed_ua) noexcept nogil:
        lock(&self.mutex)
        self.accounts[gpio].asked_ua = asked_ua
        self.accounts[gpio].fixed_ua = fixed_ua
        unlock(&self.mutex)

    cdef bint is_falling(self, int gpio) noexcept nogil:
        # A strip whose draw falls should claim first, to make room for the others in the same buffer.
        lock(&self.mutex)
        cdef bint falls = self.due(gpio) < self.accounts[gpio].draws_ua[NEWEST]
        unlock(&self.mutex)
        return falls

    cdef int64_t offer(self, const Place *place, int64_t now_ns) noexcept nogil:
        # What `claim` would give now.
        lock(&self.mutex)
        cdef int64_t share_ua = self.share(place, now_ns)
        unlock(&self.mutex)
        return share_ua

    cdef int64_t claim(self, const Place *place, int64_t now_ns) noexcept nogil:
        # Returns what the strip's next frame may draw, and holds that much for it from now on.
        cdef Account *mine = &self.accounts[place.gpio]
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

    cdef void latches_at(self, int gpio, int64_t latch_ns) noexcept nogil:
        # From then on the strip shows the frame last claimed for, and none before it.
        cdef Account *mine = &self.accounts[gpio]
        cdef int index
        lock(&self.mutex)
        mine.is_unsent = False
        for index in range(NEWEST):
            mine.until_ns[index] = min(mine.until_ns[index], latch_ns)
        unlock(&self.mutex)

    cdef int64_t due(self, int gpio) noexcept nogil:
        cdef const Account *mine = &self.accounts[gpio]
        cdef const Account *each
        cdef unsigned pins = mine.limits.supply_pins
        cdef int64_t all_ua = 0, fixed_ua = 0, own_fixed_ua = min(mine.fixed_ua, wanted_ua(mine))
        while pins:
            each = &self.accounts[lowest_bit(pins)]
            pins &= pins - 1
            all_ua += wanted_ua(each)
            fixed_ua += min(each.fixed_ua, wanted_ua(each))
        if all_ua <= mine.limits.supply_ua:
            return wanted_ua(mine)
        if fixed_ua >= mine.limits.supply_ua:
            return own_fixed_ua
        return own_fixed_ua + <int64_t>(
            <double>(wanted_ua(mine) - own_fixed_ua) * (mine.limits.supply_ua - fixed_ua) / (all_ua - fixed_ua)
        )

    cdef int64_t share(self, const Place *place, int64_t now_ns) noexcept nogil:
        cdef const Account *mine = &self.accounts[place.gpio]
        cdef unsigned others = mine.limits.supply_pins & ~(1U << place.gpio)
        cdef int64_t free_ua = mine.limits.supply_ua
        while others:
            free_ua -= drawn_beside(&self.accounts[lowest_bit(others)], place, now_ns)
            others &= others - 1
        # A strip may always go on drawing what its newest frame draws, since the others have left room for that.
        return min(self.due(place.gpio), max(free_ua, mine.draws_ua[NEWEST]))
