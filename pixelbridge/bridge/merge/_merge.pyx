"""Merges a universe's sources: in each slot the highest priority wins, and equals mix HTP or LTP.

LTP goes by the latest change, not the latest packet, so two consoles that both keep sending do not flicker.
A slot that a lone source has never sent keeps its value. With several sources, one that the winners
have never sent, or that all disown with 0xDD, is zero: another console's levels must not stay frozen there.
The local sender never mixes with consoles: it has the whole universe unless one reaches its priority.
"""

from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memcpy, memset

from pixelbridge._limits cimport SLOTS
from pixelbridge._native cimport NEVER
from pixelbridge.bridge.merge._state cimport SETTLED, Buffers, Source, Universe

cdef enum:
    NO_SAY = -1


cdef void commit(Universe *universe, Source *source) noexcept nogil:
    # Lets a source's incoming levels into the merge.
    cdef Buffers *buffers = source.buffers
    cdef bint was_shown = source.shown
    cdef int slot
    if universe.ltp:
        universe.changes += 1
        for slot in range(source.incoming_size):
            if slot >= source.size or buffers.levels[slot] != buffers.incoming[slot]:
                buffers.changed_at[slot] = universe.changes
    memcpy(buffers.levels, buffers.incoming, source.incoming_size)
    source.size = source.incoming_size
    source.stage = SETTLED
    source.has_levels = True
    source.priority = source.incoming_priority
    if universe.forgets and universe.lost_ns != NEVER:
        memset(universe.merged, 0, SLOTS)
    universe.lost_ns = NEVER
    merge(universe)
    source.moved_output = was_shown or source.shown


cdef bint set_local(Universe *universe, const uint8_t *levels, int priority, int64_t now_ns) noexcept nogil:
    # Takes the local sender's levels, or with NULL ends them. Returns whether the strips are concerned.
    cdef bint was_shown = universe.local_shown
    universe.local, universe.local_priority = levels, priority
    if levels:
        universe.lost_ns = NEVER
        merge(universe)
    elif was_shown:
        universe.local_shown = False
        merge_after_loss(universe, now_ns)
    return was_shown or universe.local_shown


cdef void merge_after_loss(Universe *universe, int64_t now_ns) noexcept nogil:
    cdef int index
    universe.lost_ns = NEVER if universe.local else now_ns
    for index in range(universe.source_count):
        if universe.sources[index].has_levels:
            universe.lost_ns = NEVER
    if universe.lost_ns == NEVER:  # none of the lost levels may stay behind
        memset(universe.merged, 0, SLOTS)
    merge(universe)


cdef bint yields_to_local(const Universe *universe) noexcept nogil:
    cdef int index, slot
    for index in range(universe.source_count):
        for slot in range(SLOTS if universe.sources[index].priorities_expire_ns else 1):
            if priority_in(&universe.sources[index], slot) >= universe.local_priority:
                return False
    return True


cdef void merge(Universe *universe) noexcept nogil:
    cdef int index, top = NO_SAY, winners = 0, playing = 0
    cdef bint by_slot = False
    cdef Source *source
    cdef Source *winner = NULL
    for index in range(universe.source_count):
        source = &universe.sources[index]
        source.shown = False
        if not source.has_levels:
            continue
        playing += 1
        by_slot |= source.priorities_expire_ns != 0
        if source.priority > top:
            top, winner, winners = source.priority, source, 1
        elif source.priority == top:
            winners += 1
    if playing > 1 or universe.local_shown:
        memset(universe.merged, 0, SLOTS)
    universe.local_shown = universe.local != NULL and yields_to_local(universe)
    if universe.local_shown:
        memcpy(universe.merged, universe.local, SLOTS)
    elif by_slot or winners > 1:
        for index in range(SLOTS):
            merge_slot(universe, index)
    elif winner:
        winner.shown = True
        memcpy(universe.merged, winner.buffers.levels, winner.size)


cdef inline int priority_in(const Source *source, int slot) noexcept nogil:
    if not source.has_levels:
        return NO_SAY
    if not source.priorities_expire_ns:
        return source.priority
    return source.buffers.priorities[slot] or NO_SAY


cdef inline void merge_slot(Universe *universe, int slot) noexcept nogil:
    cdef int index, top = NO_SAY
    cdef int64_t rank, best = -1
    cdef uint8_t level
    cdef Source *source
    for index in range(universe.source_count):
        top = max(top, priority_in(&universe.sources[index], slot))
    if top == NO_SAY:
        universe.merged[slot] = 0
        return
    for index in range(universe.source_count):
        source = &universe.sources[index]
        if slot < source.size and priority_in(source, slot) == top:
            source.shown = True
            level = source.buffers.levels[slot]
            rank = source.buffers.changed_at[slot] if universe.ltp else level
            if rank > best:
                best = rank
                universe.merged[slot] = level
