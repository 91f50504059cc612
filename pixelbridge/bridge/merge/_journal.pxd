from libc.stdint cimport int64_t, uint8_t

from pixelbridge.bridge.merge._state cimport Sender
from pixelbridge.bridge.packets._parse cimport NAME_BYTES, Origin, Packet, Protocol


cdef enum:
    JOURNAL_SIZE = 128

cpdef enum EventKind:
    SENDER_CAME
    SENDER_TIMED_OUT
    SENDER_TERMINATED
    SENDER_DISPLACED
    SENDER_WAS_TWIN
    SENDER_STUCK  # details: the sACN sequence number that never moves
    SYNC_NAMED  # details: the sACN sync address
    POLLED  # details: flags, lowest and highest universe asked for
    ADDRESSED  # details: bind index, command
    QUERIED  # details: the DDP destination asked

cdef struct Entry:
    EventKind kind
    Protocol protocol
    Origin origin
    uint8_t name[NAME_BYTES]
    int details[3]


cdef class Journal:
    cdef Entry entries[JOURNAL_SIZE]
    cdef int count
    cdef int64_t second_ns
    cdef int this_second[2]

    cdef Entry *add(self, EventKind kind, int64_t now_ns) noexcept nogil
    cdef void note_sender(self, EventKind kind, const Sender *sender, int detail, int64_t now_ns) noexcept nogil
    cdef void note_request(self, const Packet *packet, const Origin *origin, int64_t now_ns) noexcept nogil
