"""Finds where a console's frames end when it sends no sync, so that strips do not tear.

For each port and sender, the first universe to arrive opens a round. The round closes, and its universes
go to the port together, as soon as one of these holds:

- every universe of the port that this sender has lately been sending is in (all of them, from a newcomer);
- one of its universes comes again, which must belong to the next frame;
- the sender has been quiet for QUIET_NS. While it goes on through other universes it is not quiet;
- a sender that is never quiet, and always sends in rising order, goes back to its lowest universe.
"""

from libc.stdint cimport int64_t, uint64_t

from pixelbridge._native cimport MS, NEVER, lowest_bit
from pixelbridge.bridge.merge._feed cimport Feed, Round
from pixelbridge.bridge.merge._merge cimport commit
from pixelbridge.bridge.merge._state cimport ARRIVED, Sender, Source, Universe

# Just over the longest time at which a console repeats a universe that is not changing.
cdef int64_t LATELY_NS = 4100 * MS

cdef enum:
    STEADY_PASSES = 8  # more than a sender that shuffles its universes would make by chance


cdef inline uint64_t bit_of(int sender) noexcept nogil:
    return <uint64_t>1 << sender


cdef inline bint is_awaited(const Source *source, const Round *frame) noexcept nogil:
    return source.arrived_ns >= frame.opened_ns - LATELY_NS


cdef inline bint starts_over(Sender *sender, int number, int sequence, bint was_quiet) noexcept nogil:
    cdef bint wraps = number <= sender.last_number
    # Where a console numbers its frames, the same number on both sides means that this is no new frame.
    cdef bint same_frame = sequence > 0 and sequence == sender.last_sequence
    sender.last_number, sender.last_sequence = number, sequence
    if was_quiet or (wraps and (sender.rises < 2 or sender.rises != sender.rises_before)):
        sender.steady_passes = 0
    elif wraps:
        sender.steady_passes = min(sender.steady_passes + 1, <int>STEADY_PASSES)
    if wraps:
        sender.rises_before, sender.rises = sender.rises, 0
    else:
        sender.rises += 1
    return wraps and not same_frame and sender.steady_passes == STEADY_PASSES


cdef class Framer:
    cdef void make_way(self, const Universe *universe, const Source *source) noexcept nogil:
        # Closes the rounds that hold this source's incoming levels, before new ones overwrite them.
        cdef unsigned feeds = universe.feeds
        cdef int feed, sender = source.sender
        while feeds:
            feed = lowest_bit(feeds)
            feeds &= feeds - 1
            if self.intakes[feed].open_rounds & bit_of(sender):
                if source.arrived_tick >= self.intakes[feed].rounds[sender].opened_tick:
                    self.close_round(feed, sender)

    cdef void arrive(self, Universe *universe, Source *source, int64_t now_ns) noexcept nogil:
        cdef Sender *sender = &self.senders[source.sender]
        cdef unsigned feeds = universe.feeds, complete = 0
        cdef int feed
        cdef Round *frame
        cdef bint was_quiet = now_ns - sender.arrived_ns >= QUIET_NS
        self.tick += 1
        if starts_over(sender, universe.number, source.sequence, was_quiet):
            self.close_rounds(ALL_FEEDS, bit_of(source.sender))
            sender.burst_tick = self.tick
        if source.arrived_tick >= sender.burst_tick or was_quiet:
            sender.burst_tick = self.tick
        sender.arrived_ns = now_ns
        while feeds:
            feed = lowest_bit(feeds)
            feeds &= feeds - 1
            if not self.intakes[feed].open_rounds & bit_of(source.sender):
                self.open_round(feed, source.sender, now_ns)
            frame = &self.intakes[feed].rounds[source.sender]
            frame.arrived_ns = now_ns
            frame.burst_tick = sender.burst_tick
            frame.missing -= frame.awaits_all or is_awaited(source, frame)
            complete |= (frame.missing <= 0) << feed
        source.stage = ARRIVED
        source.arrived_ns = now_ns
        source.arrived_tick = self.tick
        if not universe.feeds:
            commit(universe, source)
        self.close_rounds(complete, bit_of(source.sender))

    cdef void release(self, Universe *universe, Source *source) noexcept nogil:
        # Commits outside any round; `publish` then shows all that was released.
        commit(universe, source)
        if source.moved_output:
            self.mark(universe)

    cdef void mark(self, Universe *universe) noexcept nogil:
        universe.unpublished = universe.feeds
        self.unpublished |= universe.feeds

    cdef void publish(self) noexcept nogil:
        cdef int feed
        while self.unpublished:
            feed = lowest_bit(self.unpublished)
            self.unpublished &= self.unpublished - 1
            (<Feed>self.intakes[feed].feed).publish(1U << feed, self.now_ns)

    cdef void close_rounds(self, unsigned feeds, uint64_t senders) noexcept nogil:
        cdef int feed
        while feeds:
            feed = lowest_bit(feeds)
            feeds &= feeds - 1
            while self.intakes[feed] and self.intakes[feed].open_rounds & senders:
                self.close_round(feed, lowest_bit(self.intakes[feed].open_rounds & senders))

    cdef int64_t advance(self, int64_t now_ns) noexcept nogil:
        # Closes the rounds whose senders have gone quiet. Returns when to come again.
        cdef int64_t due_ns, next_ns = NEVER
        cdef uint64_t waiting
        cdef int feed, sender
        cdef const Round *frame
        self.now_ns = now_ns
        for feed in range(MAX_FEEDS):
            waiting = self.intakes[feed].open_rounds if self.intakes[feed] else 0
            while waiting:
                sender = lowest_bit(waiting)
                waiting &= waiting - 1
                frame = &self.intakes[feed].rounds[sender]
                due_ns = frame.arrived_ns + QUIET_NS
                if frame.burst_tick == self.senders[sender].burst_tick:
                    due_ns = self.senders[sender].arrived_ns + QUIET_NS
                if due_ns <= now_ns:
                    self.close_round(feed, sender)
                else:
                    next_ns = min(next_ns, due_ns)
        return next_ns

    cdef int fewest_missing(self) noexcept nogil:
        # The packets that the round nearest its end still awaits; 0 if none is open.
        cdef uint64_t waiting
        cdef int feed, missing, fewest = 0
        for feed in range(MAX_FEEDS):
            waiting = self.intakes[feed].open_rounds if self.intakes[feed] else 0
            while waiting:
                missing = self.intakes[feed].rounds[lowest_bit(waiting)].missing
                fewest = min(fewest, missing) if fewest else missing
                waiting &= waiting - 1
        return fewest

    cdef void catch_up(self, int feed) noexcept nogil:
        # Gives a feed that has just been wired in the rounds that it would have open, had it been there all along.
        cdef Universe *universe
        cdef const Source *source
        cdef const Sender *sender
        cdef Round *frame
        cdef int member, index
        for member in range(self.intakes[feed].count):
            universe = self.intakes[feed].members[member]
            for index in range(universe.source_count):
                source = &universe.sources[index]
                sender, frame = &self.senders[source.sender], &self.intakes[feed].rounds[source.sender]
                if self.now_ns - sender.arrived_ns >= QUIET_NS or source.arrived_tick < sender.burst_tick:
                    continue
                if not self.intakes[feed].open_rounds & bit_of(source.sender):
                    self.open_round(feed, source.sender, self.now_ns)
                    frame.opened_tick = frame.burst_tick = sender.burst_tick
                    frame.arrived_ns = sender.arrived_ns
                frame.missing -= 1
                if not frame.missing:
                    self.intakes[feed].open_rounds &= ~bit_of(source.sender)

    cdef void open_round(self, int feed, int sender, int64_t now_ns) noexcept nogil:
        cdef Round *frame = &self.intakes[feed].rounds[sender]
        cdef const Universe *universe
        cdef int member, index
        self.intakes[feed].open_rounds |= bit_of(sender)
        frame.opened_tick = self.tick
        frame.opened_ns = now_ns
        frame.missing = 0
        for member in range(self.intakes[feed].count):
            universe = self.intakes[feed].members[member]
            for index in range(universe.source_count):
                if universe.sources[index].sender == sender:
                    frame.missing += is_awaited(&universe.sources[index], frame)
        frame.awaits_all = frame.missing == 0
        if frame.awaits_all:
            frame.missing = self.intakes[feed].count

    cdef void close_round(self, int feed, int sender) noexcept nogil:
        cdef uint64_t opened_tick = self.intakes[feed].rounds[sender].opened_tick
        cdef Universe *universe
        cdef Source *source
        cdef int member, index
        self.intakes[feed].open_rounds &= ~bit_of(sender)
        for member in range(self.intakes[feed].count):
            universe = self.intakes[feed].members[member]
            for index in range(universe.source_count):
                source = &universe.sources[index]
                if source.sender == sender and source.arrived_tick >= opened_tick:
                    if source.stage == ARRIVED:  # else another port's round has committed it
                        commit(universe, source)
                    universe.unpublished |= source.moved_output << feed
        (<Feed>self.intakes[feed].feed).publish(1U << feed, self.now_ns)
