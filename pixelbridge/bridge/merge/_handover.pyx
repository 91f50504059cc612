"""What the strips get of a universe: the consoles' merge or the local sender's levels, and the fade between them.

A fade starts from whatever is shown, so none passes through black. What goes out plays on while it fades, if it can.
"""

from libc.stdint cimport int64_t, uint8_t, uint32_t
from libc.string cimport memcpy

from pixelbridge._limits cimport SLOTS
from pixelbridge.bridge.merge._state cimport CONSOLES, LOCAL, NOBODY, Owner, Universe


cdef void hand_to(Universe *universe, Owner owner, int64_t now_ns) noexcept nogil:
    if owner != universe.owner:
        begin_fade(universe, now_ns)
        universe.fade.is_live &= owner == CONSOLES and universe.owner == LOCAL
        universe.owner, universe.left_ns = owner, now_ns
        universe.fade.is_running &= owner != NOBODY
    show(universe, now_ns)


cdef void begin_fade(Universe *universe, int64_t now_ns) noexcept nogil:
    if universe.shown != universe.fade.still:
        memcpy(universe.fade.still, universe.shown, SLOTS)
        universe.shown = universe.fade.still
    universe.fade.is_live = not universe.fade.is_running  # half of a fade can only be kept as a still
    universe.fade.is_running = True
    universe.fade.start_ns = now_ns


cdef inline const uint8_t *outgoing(const Universe *universe) noexcept nogil:
    return universe.local if universe.owner == CONSOLES else universe.leaving


cdef void freeze_outgoing(Universe *universe) noexcept nogil:
    # Call it before the local frame goes. If the next one lacks the outgoing levels, the fade goes on from these.
    if universe.fade.is_running and universe.fade.is_live and outgoing(universe):
        memcpy(universe.fade.still, outgoing(universe), SLOTS)


cdef void show(Universe *universe, int64_t now_ns) noexcept nogil:
    cdef const uint8_t *goal = universe.merged
    if universe.owner != CONSOLES:
        goal = universe.local if universe.owner == LOCAL else universe.fade.still
    cdef int64_t passed_ns = max(0, now_ns - universe.fade.start_ns)
    universe.fade.is_running &= passed_ns < universe.fade.length_ns
    if not universe.fade.is_running:
        universe.shown = goal
        return
    universe.fade.is_live &= outgoing(universe) != NULL
    cdef const uint8_t *start = outgoing(universe) if universe.fade.is_live else universe.fade.still
    cdef uint8_t *mixed = universe.fade.mixed
    cdef uint32_t share = <uint32_t>(65536.0 * passed_ns / universe.fade.length_ns)
    cdef int slot
    for slot in range(SLOTS):
        mixed[slot] = (start[slot] * (65536 - share) + goal[slot] * share + 32768) >> 16
    universe.shown, universe.fade.mixed_ns = mixed, now_ns
