"""Datagrams and times in, whole frames of merged slots out. It does no I/O and reads no clock."""

from libc.stdint cimport int64_t, uint8_t, uint32_t
from libc.string cimport memcmp, memcpy, memset

from pixelbridge._limits cimport MAX_SENDERS, SLOTS
from pixelbridge._native cimport MS, NEVER, address_of, init_lock, lock, unlock
from pixelbridge.bridge.merge._framer cimport QUIET_NS
from pixelbridge.bridge.merge._journal cimport SENDER_DISPLACED, SENDER_TERMINATED, SENDER_TIMED_OUT
from pixelbridge.bridge.merge._local_frame cimport LocalFrame
from pixelbridge.bridge.merge._merge cimport merge
from pixelbridge.bridge.merge._roster cimport Roster
from pixelbridge.bridge.merge._sequence cimport accept_artnet, accept_sacn
from pixelbridge.bridge.merge._state cimport ARRIVED, HELD, Sender, Source, Universe
from pixelbridge.bridge.merge._sync cimport Sync
from pixelbridge.bridge.packets._parse cimport (
    ADDRESS,
    ARTNET,
    IGNORED,
    LEVELS,
    MALFORMED,
    NAME_BYTES,
    NOT_SHOWN,
    POLL,
    PRIORITIES,
    SACN,
    SYNC,
    TERMINATION,
    Origin,
    Packet,
    Protocol,
    parse,
)

import threading

cdef int64_t TIMEOUT_NS = 2500 * MS  # E1.31 6.7.1; DDP names none, and gets the same
cdef int64_t ARTNET_TIMEOUT_NS = 10000 * MS
cdef int64_t ARTNET_RESTART_NS = 1000 * MS  # no packet is this late, so after such a pause any number is good


cdef inline int first_span(const Settings *settings, uint32_t offset) noexcept nogil:
    # The last span that starts at or before this DDP offset.
    cdef int middle, low = 0, high = settings.span_count
    while high - low > 1:
        middle = (low + high) // 2
        if settings.spans[middle].offset <= offset:
            low = middle
        else:
            high = middle
    return low


cdef class Receiver:
    def __cinit__(self):
        init_lock(&self.mutex)
        self.roster = Roster()
        self.sync = Sync(self.roster)
        self.control_lock = threading.Lock()
        self.routing = []
        self.local_frame = LocalFrame({}, "", 0, 0)
        self.sweep_ns = NEVER

    def hear(self, int protocol, payload, uint32_t address, int64_t now_ns):
        """Takes one datagram from Python, as replay does. Call `step` after it."""
        cdef Origin origin = Origin(address, 0, 0)
        cdef const uint8_t *data = <uint8_t *>address_of(payload)
        cdef int size = len(payload)
        with nogil:
            lock(&self.mutex)
            self.receive(<Protocol>protocol, data, size, &origin, now_ns)
            unlock(&self.mutex)

    def step(self, int64_t now_ns):
        """Lets time pass. Returns when the receiver next has something to do."""
        with nogil:
            lock(&self.mutex)
            now_ns = self.advance(now_ns)
            unlock(&self.mutex)
        return now_ns

    cdef void receive(
        self, Protocol protocol, const uint8_t *data, int size, const Origin *origin, int64_t now_ns
    ) noexcept nogil:
        cdef Packet packet
        if not self.settings.protocols >> protocol & 1:
            return
        self.roster.framer.now_ns = now_ns
        parse(protocol, data, size, &packet)
        self.roster.tally.received += 1
        if packet.kind == SYNC:
            self.held = self.before_sync = 0
        if packet.kind == MALFORMED:
            self.roster.tally.malformed += 1
        elif packet.kind == IGNORED:
            self.roster.tally.ignored += 1
        elif packet.kind == POLL or packet.kind == ADDRESS:
            self.roster.journal.note_request(&packet, origin, now_ns)
        elif packet.kind == SYNC and protocol == ARTNET:
            self.sync.on_artnet(&packet, origin, now_ns)
        elif packet.kind == SYNC:
            self.sync.on_sacn(&packet, origin, now_ns)
        elif protocol == ARTNET:
            self.on_artnet(&packet, origin, now_ns)
        elif protocol == SACN:
            self.on_sacn(&packet, origin, now_ns)
        else:
            self.on_ddp(&packet, origin, now_ns)
        self.roster.framer.publish()

    cdef int64_t advance(self, int64_t now_ns) noexcept nogil:
        cdef int64_t next_ns = self.roster.framer.advance(now_ns)
        if now_ns >= self.sweep_ns:
            self.sweep(now_ns)
        return min(next_ns, self.sweep_ns)

    cdef int packets_to_go(self) noexcept nogil:
        # A guess at how many packets must still come before a frame that has begun can go out; 0 between frames.
        return self.roster.framer.fewest_missing() or max(0, self.before_sync)

    cdef Source *source_for(
        self, int number, const Packet *packet, const Origin *origin, int64_t now_ns
    ) noexcept nogil:
        # The packet's source, kept from timing out; or NULL where a limit refuses it.
        cdef Universe *universe = self.roster.find(number)
        cdef Source *source = self.roster.find_source(universe, packet, origin) if universe else NULL
        if not source:
            source = self.roster.admit(number, packet, origin, now_ns)
        if source:
            if packet.protocol == ARTNET and source.expires_ns - now_ns < ARTNET_TIMEOUT_NS - ARTNET_RESTART_NS:
                source.sequence = -1
            source.packets += packet.kind == LEVELS
            source.expires_ns = now_ns + (ARTNET_TIMEOUT_NS if packet.protocol == ARTNET else TIMEOUT_NS)
            self.sweep_by(source.expires_ns)
        return source

    cdef void on_artnet(self, Packet *packet, const Origin *origin, int64_t now_ns) noexcept nogil:
        cdef int index, number = packet.universe - self.settings.artnet_offset
        cdef Universe *universe = self.roster.find(number)
        packet.priority = self.settings.artnet_priority
        if universe and universe.cancel_merge:
            for index in reversed(range(universe.source_count)):
                if self.roster.senders[universe.sources[index].sender].protocol == ARTNET:
                    if &universe.sources[index] != self.roster.find_source(universe, packet, origin):
                        self.roster.drop(universe, index, SENDER_DISPLACED, now_ns)
            universe.cancel_merge, universe.exclusive = False, True
        cdef Source *source = self.source_for(number, packet, origin, now_ns)
        if not source:
            return
        cdef bint renumbered = packet.sequence == 0 or packet.sequence != source.sequence
        if accept_artnet(source, packet.sequence, &self.roster.tally):
            self.take_levels(self.roster.find(number), source, packet, renumbered, now_ns)

    cdef void on_sacn(self, const Packet *packet, const Origin *origin, int64_t now_ns) noexcept nogil:
        cdef Universe *universe = self.roster.find(packet.universe)
        cdef Source *source = self.roster.find_source(universe, packet, origin) if universe else NULL
        if source and not source.terminated and not accept_sacn(source, packet.sequence, &self.roster.tally):
            return
        if packet.kind == TERMINATION and source and not source.terminated:
            # The sweep drops the source, together with the sender's other universes if they end too.
            source.terminated = True
            source.expires_ns = now_ns
            self.sweep_by(now_ns)
        if packet.kind == TERMINATION or packet.kind == NOT_SHOWN:
            return

        source = self.source_for(packet.universe, packet, origin, now_ns)
        if not source:
            return
        universe = self.roster.find(packet.universe)
        source.terminated = False
        source.sequence = packet.sequence
        cdef Sender *sender = &self.roster.senders[source.sender]
        sender.address = origin.address
        memcpy(sender.name, packet.name, NAME_BYTES)
        if packet.kind == PRIORITIES:
            self.take_priorities(universe, source, packet)
        else:
            self.sync.follow(source, packet, now_ns)
            self.take_levels(universe, source, packet, True, now_ns)

    cdef void on_ddp(self, Packet *packet, const Origin *origin, int64_t now_ns) noexcept nogil:
        cdef int64_t start, end, packet_end = <int64_t>packet.offset + packet.size
        cdef int index, sender = self.roster.find_sender(packet, origin)
        cdef bint shows_now = packet.push
        cdef const Span *span
        cdef Source *source
        packet.priority = self.settings.artnet_priority
        for index in range(first_span(&self.settings, packet.offset), self.settings.span_count):
            span = &self.settings.spans[index]
            if span.offset >= packet_end:
                break
            start = max(span.offset, packet.offset)
            end = min(<int64_t>span.offset + span.size, packet_end)
            source = self.source_for(span.universe, packet, origin, now_ns) if start < end else NULL
            if source:
                sender = source.sender
                memcpy(
                    source.buffers.incoming + span.slot + start - span.offset,
                    packet.data + start - packet.offset,
                    end - start,
                )
                source.incoming_size = max(source.incoming_size, span.slot + end - span.offset)
                source.incoming_priority = packet.priority
                source.stage = HELD
                shows_now |= not self.hold(self.roster.find(span.universe), source, now_ns)
        if sender >= 0 and shows_now:
            self.sync.release_sender(sender)
        if sender >= 0 and packet.push:
            self.roster.senders[sender].synced_ns = now_ns

    cdef void take_levels(
        self, Universe *universe, Source *source, const Packet *packet, bint renumbered, int64_t now_ns
    ) noexcept nogil:
        # A packet that comes twice, by two routes, must not pass for the start of the next frame.
        if not renumbered or source.stage == ARRIVED:
            if packet.size <= source.incoming_size and packet.priority == source.incoming_priority:
                if memcmp(source.buffers.incoming, packet.data, packet.size) == 0:
                    return
        self.roster.framer.make_way(universe, source)
        memcpy(source.buffers.incoming, packet.data, packet.size)
        source.incoming_size = max(source.incoming_size, packet.size)
        source.incoming_priority = packet.priority
        if self.hold(universe, source, now_ns):
            self.held += 1
            self.before_sync = self.roster.senders[source.sender].source_count - self.held
        else:
            self.roster.framer.arrive(universe, source, now_ns)

    cdef void take_priorities(self, Universe *universe, Source *source, const Packet *packet) noexcept nogil:
        cdef uint8_t priorities[SLOTS]
        memset(priorities, 0, SLOTS)
        memcpy(priorities, packet.data, packet.size)
        cdef bint is_new = not source.priorities_expire_ns or memcmp(source.buffers.priorities, priorities, SLOTS)
        source.priorities_expire_ns = source.expires_ns
        memcpy(source.buffers.priorities, priorities, SLOTS)
        if is_new and source.has_levels:
            merge(universe)
            self.roster.framer.mark(universe)

    cdef bint hold(self, const Universe *universe, Source *source, int64_t now_ns) noexcept nogil:
        cdef int64_t until_ns = self.sync.holds_until(universe, source)
        if until_ns <= now_ns:
            return False
        source.stage = HELD
        self.sweep_by(until_ns)
        return True

    cdef void sweep_by(self, int64_t time_ns) noexcept nogil:
        # Asks for a sweep a little after this time, so that one sweep serves a whole burst of packets.
        self.sweep_ns = min(self.sweep_ns, time_ns + QUIET_NS)

    cdef void sweep(self, int64_t now_ns) noexcept nogil:
        # Ends what has timed out: sources, priorities for each slot, and waits for a sync.
        cdef int place, index
        cdef Universe *universe
        cdef Source *source
        cdef int64_t leaves_ns[MAX_SENDERS]
        self.roster.plan_departures(leaves_ns, now_ns)
        self.sweep_ns = NEVER
        for place in range(self.roster.top):
            universe = &self.roster.universes[place]
            for index in reversed(range(universe.source_count)):
                source = &universe.sources[index]
                if source.stage == HELD and not self.hold(universe, source, now_ns):
                    self.roster.framer.release(universe, source)
                if source.expires_ns <= now_ns:
                    if leaves_ns[source.sender] > now_ns:
                        self.sweep_ns = min(self.sweep_ns, leaves_ns[source.sender])
                    else:
                        self.roster.drop(
                            universe, index, SENDER_TERMINATED if source.terminated else SENDER_TIMED_OUT, now_ns
                        )
                    continue
                self.sweep_by(source.expires_ns)
                if source.priorities_expire_ns > now_ns:
                    self.sweep_by(source.priorities_expire_ns)
                elif source.priorities_expire_ns:
                    source.priorities_expire_ns = 0
                    merge(universe)
                    self.roster.framer.mark(universe)
            self.roster.forget_if_idle(universe)
        self.roster.framer.publish()
