from libc.stdint cimport uint8_t, uint32_t


cdef enum:
    CID_BYTES = 16
    NAME_BYTES = 64

cpdef enum:  # the DDP destinations that hold JSON
    DDP_CONTROL = 246
    DDP_CONFIG = 250
    DDP_STATUS = 251

cpdef enum Protocol:
    ARTNET
    SACN
    DDP

cdef enum Kind:
    MALFORMED
    IGNORED  # sound, but nothing that a pixel node acts on
    LEVELS
    PRIORITIES  # sACN start code 0xDD
    NOT_SHOWN  # sACN preview data and other start codes, which still take a sequence number
    TERMINATION
    SYNC
    POLL
    ADDRESS
    UNIVERSE_LIST  # sACN universe discovery; the data is big-endian universe numbers
    QUERY  # DDP

cdef struct Origin:  # IPv4 addresses in host order
    uint32_t address
    uint32_t local_address  # this host's address, as the sender reaches it
    int interface
    int udp_port  # the sender's

cdef struct Packet:  # the pointers lead into the datagram
    Kind kind
    Protocol protocol
    const uint8_t *cid
    const uint8_t *name
    int universe
    int physical
    int sequence
    int priority
    int sync_address
    bint runs_free  # the sACN option for when sync stops
    const uint8_t *data
    int size
    uint32_t offset  # DDP
    bint push
    # ArtPoll: flags, lowest and highest target. ArtAddress: bind index, command. DDP query: what it asks for.
    int details[3]


cdef void parse(Protocol protocol, const uint8_t *data, int size, Packet *packet) noexcept nogil
