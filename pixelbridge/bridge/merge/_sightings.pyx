"""What senders send that the roster does not show, kept for the diagnosis until Python next takes it."""

from libc.stdint cimport int64_t, uint32_t
from libc.string cimport memcpy, memset

from pixelbridge.bridge.packets._parse cimport DDP, NAME_BYTES, UNIVERSE_LIST, Origin, Packet


cdef inline void add_universe(Note *note, int number) noexcept nogil:
    if note.count < MAX_SIGHTED:
        note.universes[note.count] = number
        note.count += 1


cdef class Sightings:
    cdef void note(self, Manner manner, const Packet *packet, const Origin *origin) noexcept nogil:
        cdef uint32_t destination = origin.local_address if manner == OVERHEARD else 0
        cdef Note *note = self.entries
        cdef int index
        if packet.cid:  # sACN has a group for each universe, and one sighting serves them all
            destination = 0
        while note < self.entries + self.count and not (
            note.manner == manner and note.protocol == packet.protocol
            and note.address == origin.address and note.destination == destination
        ):
            note += 1
        if note == self.entries + MAX_SIGHTINGS:
            return
        if note == self.entries + self.count:
            self.count += 1
            memset(note, 0, sizeof(Note))
            note.manner, note.protocol = manner, packet.protocol
            note.address, note.destination = origin.address, destination
            note.first_offset = packet.offset
            if packet.name:
                memcpy(note.name, packet.name, NAME_BYTES)

        if packet.protocol == DDP:
            note.first_offset = min(note.first_offset, <int64_t>packet.offset)
            note.end_offset = max(note.end_offset, <int64_t>packet.offset + packet.size)
        elif packet.kind == UNIVERSE_LIST:
            for index in range(0, packet.size, 2):
                add_universe(note, packet.data[index] << 8 | packet.data[index + 1])
        else:
            add_universe(note, packet.universe)
