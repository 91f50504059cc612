"""Holds levels until their sync: sACN universe sync, ArtSync and the DDP push.

Nothing is held until a sync has really come, since some senders name a sync address and never send to it.
"""

from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.string cimport memcmp, memcpy

from pixelbridge._native cimport MS, NEVER
from pixelbridge.bridge.merge._framer cimport ALL_FEEDS
from pixelbridge.bridge.merge._journal cimport SYNC_NAMED
from pixelbridge.bridge.merge._roster cimport Roster
from pixelbridge.bridge.merge._sequence cimport sacn_is_late
from pixelbridge.bridge.merge._state cimport HELD, QUIET_NS, SETTLED, Sender, Source, Universe
from pixelbridge.bridge.packets._parse cimport ARTNET, CID_BYTES, DDP, Origin, Packet

cdef int64_t SACN_LAPSE_NS = 2500 * MS
cdef int64_t ARTNET_LAPSE_NS = 4000 * MS
cdef int64_t TWIN_SILENCE_NS = 100 * MS


cdef class Sync:
    def __cinit__(self, Roster roster):
        self.roster = roster
        for index in range(MAX_BEATS):
            self.beats[index].heard_ns = -NEVER

    cdef int64_t holds_until(self, const Universe *universe, const Source *source) noexcept nogil:
        # Before this time the source's levels wait for a sync; from then on they run free.
        cdef const Sender *sender = &self.roster.senders[source.sender]
        if sender.protocol == DDP:
            return self.ddp_holds_until(sender)
        if sender.protocol == ARTNET:
            if sender.synced_ns == -NEVER or self.roster.count_artnet(universe) > 1:
                return -NEVER
            return sender.synced_ns + ARTNET_LAPSE_NS
        if source.synced_ns == -NEVER or source.runs_free or self.always_runs_free:
            return source.synced_ns + SACN_LAPSE_NS
        return NEVER

    cdef int64_t ddp_holds_until(self, const Sender *sender) noexcept nogil:
        # Stillness does not end the wait for pushes. Only data that is left without one does.
        return -NEVER if sender.synced_ns == -NEVER else min(sender.unpushed_ns + DDP_LAPSE_NS, NEVER)

    cdef bint is_frozen(self, const Source *source, int64_t now_ns) noexcept nogil:
        return source.stage == HELD and -NEVER < source.synced_ns < now_ns - SACN_LAPSE_NS

    cdef void follow(self, Source *source, const Packet *packet, int64_t now_ns) noexcept nogil:
        # Takes up the sync address and option of an sACN data packet.
        cdef int index
        source.runs_free = packet.runs_free
        if source.sync_address == packet.sync_address:
            return
        source.sync_address = packet.sync_address
        source.synced_ns = -NEVER
        source.syncs_itself = False
        if not packet.sync_address:
            return
        for index in range(MAX_BEATS):
            if self.beats[index].address == packet.sync_address:
                if self.beats[index].heard_ns > now_ns - SACN_LAPSE_NS:
                    source.synced_ns = max(source.synced_ns, self.beats[index].heard_ns)
        cdef Sender *sender = &self.roster.senders[source.sender]
        if sender.sync_address != packet.sync_address:
            sender.sync_address = packet.sync_address
            self.roster.journal.note_sender(SYNC_NAMED, sender, packet.sync_address, now_ns)

    cdef void on_sacn(self, const Packet *packet, const Origin *origin, int64_t now_ns) noexcept nogil:
        cdef int place, index, sender = self.roster.find_sender(packet, origin)
        if not self.note_beat(packet, origin.address if sender < 0 else self.roster.senders[sender].address, now_ns):
            self.roster.tally.late += 1
            return
        cdef uint64_t released = 0
        cdef Universe *universe
        cdef Source *source
        for place in range(self.roster.top):
            universe = &self.roster.universes[place]
            for index in range(universe.source_count):
                source = &universe.sources[index]
                if source.sync_address != packet.sync_address:
                    continue
                # A backup console's sync must not release half a frame of a console that sends its own.
                if source.sender != sender and source.syncs_itself and source.synced_ns > now_ns - SACN_LAPSE_NS:
                    continue
                source.syncs_itself = source.sender == sender
                source.synced_ns = now_ns
                end_count(source)
                if source.stage != SETTLED:
                    self.roster.framer.release(universe, source)
                    released |= <uint64_t>1 << source.sender
        self.roster.framer.close_rounds(ALL_FEEDS, released)

    cdef void on_artnet(self, const Packet *packet, const Origin *origin, int64_t now_ns) noexcept nogil:
        cdef int place, index, waiting = 0, sender = self.roster.find_sender(packet, origin)
        cdef Universe *universe
        cdef Universe *lone_universe = NULL
        cdef Source *lone = NULL
        if sender < 0:
            self.roster.tally.ignored += 1
            return
        if origin.address != self.roster.senders[sender].address:  # a twin's ArtSync has no number, and may be late
            if now_ns - self.roster.senders[sender].heard_ns < TWIN_SILENCE_NS:
                return
        self.roster.senders[sender].synced_ns = now_ns
        for place in range(self.roster.top):
            universe = &self.roster.universes[place]
            for index in range(universe.source_count):
                if universe.sources[index].sender != sender:
                    continue
                end_count(&universe.sources[index])
                if universe.sources[index].stage == HELD:
                    lone_universe, lone = universe, &universe.sources[index]
                    waiting += 1
        # Some senders follow every universe with an ArtSync. Such a universe still waits for the rest of its frame.
        if waiting == 1:
            self.roster.framer.arrive(lone_universe, lone, now_ns)
        elif waiting:
            self.release_sender(sender)

    cdef void release_sender(self, int sender) noexcept nogil:
        cdef int place, index
        cdef Universe *universe
        for place in range(self.roster.top):
            universe = &self.roster.universes[place]
            for index in range(universe.source_count):
                if universe.sources[index].sender != sender:
                    continue
                if self.roster.senders[sender].protocol == DDP:  # `on_artnet` has ended Art-Net's count
                    end_count(&universe.sources[index])
                if universe.sources[index].stage != SETTLED:
                    self.roster.framer.release(universe, &universe.sources[index])
        self.roster.framer.close_rounds(ALL_FEEDS, <uint64_t>1 << sender)

    cdef bint note_beat(self, const Packet *packet, uint32_t sender_address, int64_t now_ns) noexcept nogil:
        # False for a sync packet that is late or comes twice.
        cdef Beat *beat = &self.beats[0]
        cdef Beat *each
        cdef bint counts = False
        cdef int index
        for index in range(MAX_BEATS):
            each = &self.beats[index]
            if each.address == packet.sync_address and each.sender_address == sender_address:
                if not memcmp(each.cid, packet.cid, CID_BYTES):
                    counts = each.counts or packet.sequence != each.sequence
                    if now_ns - each.heard_ns < (SACN_LAPSE_NS if counts else <int64_t>QUIET_NS):
                        if sacn_is_late(packet.sequence, each.sequence):
                            return False
                    beat = each
                    break
            if each.heard_ns < beat.heard_ns:
                beat = each
        memcpy(beat.cid, packet.cid, CID_BYTES)
        beat.sender_address, beat.address = sender_address, packet.sync_address
        beat.sequence, beat.counts = packet.sequence, counts and packet.sequence != beat.sequence
        beat.heard_ns = now_ns
        return True
