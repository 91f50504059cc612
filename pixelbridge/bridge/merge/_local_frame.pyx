"""One frame of the local sender, readable without the GIL. It never changes once it is made."""

from libc.stdint cimport uint8_t
from libc.string cimport memcpy

from pixelbridge._limits cimport MAX_PRIORITY, SLOTS
from pixelbridge._native cimport address_of, reserve
from pixelbridge.bridge.merge._merge cimport merge
from pixelbridge.bridge.merge._roster cimport Roster
from pixelbridge.bridge.merge._state cimport Universe


cdef class LocalFrame:
    def __init__(self, universes, str name, int priority, number):
        if not 0 <= priority <= MAX_PRIORITY:
            raise ValueError(f"a priority is 0 to {MAX_PRIORITY}, not {priority}")
        self.memory = []
        self.name, self.priority, self.number, self.count = name, priority, number, len(universes)
        self.universes = <int *>reserve(self.memory, self.count * sizeof(int))
        self.slots = <uint8_t *>reserve(self.memory, self.count * SLOTS)
        cdef int place
        for place, universe in enumerate(sorted(universes)):
            levels = universes[universe]
            if len(levels) > SLOTS:
                raise ValueError(f"universe {universe} has {len(levels)} slots, and the most is {SLOTS}")
            self.universes[place] = universe
            memcpy(self.slots + place * SLOTS, address_of(levels), len(levels))

    cdef const uint8_t *levels_of(self, int universe) noexcept nogil:
        cdef int middle, low = 0, high = self.count
        while low < high:
            middle = (low + high) // 2
            if self.universes[middle] < universe:
                low = middle + 1
            else:
                high = middle
        return self.slots + low * SLOTS if low < self.count and self.universes[low] == universe else NULL

    cdef void enter(self, Roster roster) noexcept nogil:
        # Takes the place of the frame before in every universe. What changes is marked, not yet published.
        cdef Universe *universe
        cdef const uint8_t *levels
        cdef bint was_shown
        cdef int place
        for place in range(roster.top):
            universe = &roster.universes[place]
            levels = self.levels_of(universe.number) if universe.feeds else NULL
            if levels != universe.local:
                was_shown = universe.local_shown
                universe.local, universe.local_priority = levels, self.priority
                merge(universe, roster.framer.now_ns)
                if was_shown or universe.local_shown:
                    roster.framer.mark(universe)
