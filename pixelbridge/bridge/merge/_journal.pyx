"""Events on their way from the receiver to Python. A flood of packets makes only so many a second."""

from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset

from pixelbridge._native cimport MS
from pixelbridge.bridge.merge._state cimport Sender
from pixelbridge.bridge.packets._parse cimport NAME_BYTES, POLL, QUERY, Origin, Packet


cdef class Journal:
    cdef Entry *add(self, EventKind kind, int64_t now_ns) noexcept nogil:
        # Requests and news of senders each have their own allowance, so neither can crowd out the other.
        cdef bint is_request = kind in (POLLED, ADDRESSED, QUERIED)
        if now_ns - self.second_ns >= 1000 * MS:
            self.second_ns = now_ns
            self.this_second[0] = self.this_second[1] = 0
        if self.count == JOURNAL_SIZE or self.this_second[is_request] == JOURNAL_SIZE // 2:
            return NULL
        self.this_second[is_request] += 1
        cdef Entry *entry = &self.entries[self.count]
        self.count += 1
        memset(entry, 0, sizeof(Entry))
        entry.kind = kind
        return entry

    cdef void note_sender(self, EventKind kind, const Sender *sender, int detail, int64_t now_ns) noexcept nogil:
        cdef Entry *entry = self.add(kind, now_ns)
        if entry:
            entry.protocol = sender.protocol
            entry.origin.address = sender.address
            entry.details[0] = detail
            memcpy(entry.name, sender.name, NAME_BYTES)

    cdef void note_request(self, const Packet *packet, const Origin *origin, int64_t now_ns) noexcept nogil:
        cdef EventKind kind = POLLED if packet.kind == POLL else QUERIED if packet.kind == QUERY else ADDRESSED
        cdef Entry *entry = self.add(kind, now_ns)
        if entry:
            entry.protocol = packet.protocol
            entry.origin = origin[0]
            memcpy(entry.details, packet.details, sizeof(entry.details))
