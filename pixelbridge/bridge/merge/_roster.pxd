from libc.stdint cimport int64_t, uint8_t, uint16_t, uint64_t

from pixelbridge._limits cimport MAX_SENDERS, MAX_SOURCES, SLOTS
from pixelbridge.bridge.merge._framer cimport Framer
from pixelbridge.bridge.merge._journal cimport EventKind, Journal
from pixelbridge.bridge.merge._state cimport Buffers, Sender, Source, Tally, Universe
from pixelbridge.bridge.packets._parse cimport Origin, Packet


cdef struct Storage:
    uint8_t merged[SLOTS]
    int64_t slot_lost_ns[SLOTS]
    Buffers buffers[MAX_SOURCES]
    uint8_t still[SLOTS]
    uint8_t mixed[SLOTS]


cdef class Roster:
    cdef Framer framer
    cdef Journal journal
    cdef Tally tally
    cdef Sender senders[MAX_SENDERS]
    cdef Universe *universes
    cdef Storage *storage
    cdef int top  # no universe at or past this index is in use
    cdef int unpatched
    cdef uint16_t *index  # by universe number: its place in `universes` plus one, or 0
    cdef uint64_t serial
    cdef bint ltp

    cdef Universe *find(self, int number) noexcept nogil
    cdef Universe *add(self, int number) noexcept nogil
    cdef void forget_if_idle(self, Universe *universe) noexcept nogil
    cdef int64_t timeout_ns(self, const Packet *packet) noexcept nogil
    cdef int find_sender(self, const Packet *packet, const Origin *origin) noexcept nogil
    cdef Source *find_source(self, Universe *universe, const Packet *packet, const Origin *origin) noexcept nogil
    cdef Source *admit(self, int number, const Packet *packet, const Origin *origin, int64_t now_ns) noexcept nogil
    cdef void drop(self, Universe *universe, int index, EventKind why, int64_t now_ns) noexcept nogil
    cdef void plan_departures(self, int64_t *leaves_ns, int64_t now_ns) noexcept nogil
    cdef int count_artnet(self, const Universe *universe) noexcept nogil
    cdef int weakest_source(self, const Universe *universe, int priority) noexcept nogil
    cdef int seat_sender(self, int rank, int64_t now_ns) noexcept nogil
