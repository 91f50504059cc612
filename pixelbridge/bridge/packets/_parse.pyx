"""Reads Art-Net, sACN and DDP datagrams. No field is read before the length is known to hold it."""

from libc.stdint cimport uint8_t, uint32_t
from libc.string cimport memcmp, memset

from pixelbridge._limits cimport MAX_ARTNET_UNIVERSE, MAX_PRIORITY, MAX_SACN_UNIVERSE, SLOTS

cdef enum:
    OP_POLL = 0x2000
    OP_DMX = 0x5000
    OP_SYNC = 0x5200
    OP_ADDRESS = 0x6000
    ARTNET_VERSION = 14
    POLL_TARGETED = 0x20

    ROOT_DATA = 4
    ROOT_EXTENDED = 8
    FRAMING_SYNC = 1
    FRAMING_DATA = 2
    FRAMING_DISCOVERY = 2
    DISCOVERY_LIST = 1
    MOST_LISTED = 512  # universes on a page
    OPTION_PREVIEW = 0x80
    OPTION_TERMINATED = 0x40
    OPTION_FORCE_SYNC = 0x20
    START_PRIORITIES = 0xDD

    DDP_VERSION_MASK = 0xC0
    DDP_VERSION_1 = 0x40
    DDP_TIMECODE = 0x10
    DDP_REPLY = 0x04
    DDP_QUERY = 0x02
    DDP_PUSH = 0x01


cdef inline int be16(const uint8_t *at) noexcept nogil:
    return at[0] << 8 | at[1]


cdef inline uint32_t be32(const uint8_t *at) noexcept nogil:
    return <uint32_t>be16(at) << 16 | be16(at + 2)


cdef void parse(Protocol protocol, const uint8_t *data, int size, Packet *packet) noexcept nogil:
    memset(packet, 0, sizeof(Packet))
    packet.protocol = protocol
    if protocol == ARTNET:
        packet.kind = parse_artnet(data, size, packet)
    elif protocol == SACN:
        packet.kind = parse_sacn(data, size, packet)
    else:
        packet.kind = parse_ddp(data, size, packet)


cdef Kind parse_artnet(const uint8_t *data, int size, Packet *packet) noexcept nogil:
    if size >= 8 and not memcmp(data, b"Art-Ext", 8):  # MadMapper's own polls
        return IGNORED
    if size < 12 or memcmp(data, b"Art-Net", 8):
        return MALFORMED
    cdef int opcode = data[8] | data[9] << 8
    if opcode not in (OP_DMX, OP_SYNC, OP_POLL, OP_ADDRESS):
        return IGNORED
    if size < 14 or be16(data + 10) < ARTNET_VERSION:
        return MALFORMED
    if opcode == OP_SYNC:
        return SYNC
    if opcode == OP_POLL:
        packet.details[0] = data[12]
        packet.details[2] = MAX_ARTNET_UNIVERSE
        if size >= 18 and data[12] & POLL_TARGETED:
            packet.details[1] = be16(data + 16)
            packet.details[2] = be16(data + 14)
        return POLL
    if opcode == OP_ADDRESS:
        if size < 107:
            return MALFORMED
        packet.details[0] = data[13]
        packet.details[1] = data[106]
        return ADDRESS
    if size < 18:
        return MALFORMED
    packet.sequence = data[12]
    packet.physical = data[13]
    packet.universe = (data[15] & 0x7F) << 8 | data[14]
    packet.data = data + 18
    packet.size = min(be16(data + 16), size - 18, <int>SLOTS)
    return LEVELS if packet.size else MALFORMED


cdef Kind parse_sacn(const uint8_t *data, int size, Packet *packet) noexcept nogil:
    if size < 49 or memcmp(data, b"\x00\x10\x00\x00ASC-E1.17\x00\x00\x00", 16):
        return MALFORMED
    packet.cid = data + 22
    if be32(data + 18) == ROOT_EXTENDED:
        if be32(data + 40) == FRAMING_DISCOVERY:
            return parse_universe_list(data, size, packet)
        if be32(data + 40) != FRAMING_SYNC:
            return IGNORED
        packet.sequence = data[44]
        packet.sync_address = be16(data + 45)
        return SYNC if 1 <= packet.sync_address <= MAX_SACN_UNIVERSE else MALFORMED

    if size < 126 or be32(data + 18) != ROOT_DATA or be32(data + 40) != FRAMING_DATA:
        return MALFORMED
    if memcmp(data + 117, b"\x02\xA1\x00\x00\x00\x01", 6):  # DMP: set property, from address 0 in steps of 1
        return MALFORMED
    packet.name = data + 44
    packet.priority = data[108]
    packet.sync_address = be16(data + 109)
    packet.sequence = data[111]
    packet.runs_free = data[112] & OPTION_FORCE_SYNC != 0
    packet.universe = be16(data + 113)
    packet.data = data + 126
    packet.size = be16(data + 123) - 1
    if not (0 <= packet.size <= min(size - 126, <int>SLOTS) and 1 <= packet.universe <= MAX_SACN_UNIVERSE):
        return MALFORMED
    if packet.priority > MAX_PRIORITY:
        return MALFORMED
    if packet.sync_address > MAX_SACN_UNIVERSE:
        packet.sync_address = 0
    if data[112] & OPTION_TERMINATED:
        return TERMINATION
    if data[112] & OPTION_PREVIEW or data[125] not in (0, START_PRIORITIES):
        return NOT_SHOWN
    return PRIORITIES if data[125] else LEVELS


cdef Kind parse_universe_list(const uint8_t *data, int size, Packet *packet) noexcept nogil:
    # E1.31 section 8. The layer's length counts its 8 bytes of header.
    if size < 120 or be32(data + 114) != DISCOVERY_LIST:
        return IGNORED
    packet.name = data + 44
    packet.data = data + 120
    packet.size = max(0, min((be16(data + 112) & 0xFFF) - 8, size - 120, 2 * MOST_LISTED)) & ~1
    return UNIVERSE_LIST


cdef Kind parse_ddp(const uint8_t *data, int size, Packet *packet) noexcept nogil:
    if size < 10 or data[0] & DDP_VERSION_MASK != DDP_VERSION_1:
        return MALFORMED
    if data[0] & (DDP_REPLY | DDP_QUERY) == DDP_QUERY and data[3] in (DDP_CONFIG, DDP_STATUS):
        packet.details[0] = data[3]
        return QUERY
    if data[0] & (DDP_REPLY | DDP_QUERY) or data[3] in (DDP_CONTROL, DDP_CONFIG, DDP_STATUS):
        return IGNORED
    cdef int header = 14 if data[0] & DDP_TIMECODE else 10
    packet.size = be16(data + 8)
    if header + packet.size > size:
        return MALFORMED
    packet.push = data[0] & DDP_PUSH
    packet.offset = be32(data + 4)
    packet.data = data + header
    return LEVELS
