"""Packets laid out from the standards, for cases that no capture or library sender covers."""

import struct

ARTNET_PORT, SACN_PORT, DDP_PORT = 6454, 5568, 4048
PREVIEW, TERMINATED, FORCE_SYNC = 0x80, 0x40, 0x20


def pattern(k, slots=512):
    """The captures' pattern Pk."""
    return bytes((7 * slot + 31 * k) % 256 for slot in range(1, slots + 1))


def port_of(packet):
    return ARTNET_PORT if packet.startswith(b"Art-Net") else SACN_PORT if b"ASC-E1.17" in packet[:16] else DDP_PORT


def artnet(opcode, body):
    return b"Art-Net\0" + struct.pack("<H", opcode) + struct.pack(">H", 14) + body


def artdmx(universe, data, sequence=0, physical=0, length=None):
    header = struct.pack("<BBH", sequence, physical, universe)
    return artnet(0x5000, header + struct.pack(">H", len(data) if length is None else length) + bytes(data))


def artsync():
    return artnet(0x5200, bytes(2))


def artpoll(flags=0, targets=None):
    """`targets` is (lowest, highest)."""
    if targets is None:
        return artnet(0x2000, bytes((flags, 0)))
    return artnet(0x2000, struct.pack(">BBHH", flags | 0x20, 0, targets[1], targets[0]))


def artaddress(command, bind_index=1):
    return artnet(0x6000, bytes((0x7F, bind_index)) + bytes(82) + b"\x7f" * 9 + bytes((0xFF, command)))


def _pdu(body):
    return struct.pack(">H", 0x7000 | len(body) + 2) + body


def _root(vector, cid, framing):
    return b"\x00\x10\x00\x00ASC-E1.17\0\0\0" + _pdu(struct.pack(">I", vector) + cid.to_bytes(16) + _pdu(framing))


def sacn(universe, data, sequence=0, *, cid=1, name="desk", priority=100, sync=0, options=0, start_code=0):
    name = name.encode() if isinstance(name, str) else name
    dmp = _pdu(struct.pack(">BBHHHB", 2, 0xA1, 0, 1, len(data) + 1, start_code) + bytes(data))
    return _root(4, cid, struct.pack(">I64sBHBBH", 2, name, priority, sync, sequence % 256, options, universe) + dmp)


def sacn_sync(address, sequence=0, *, cid=1):
    return _root(8, cid, struct.pack(">IBHH", 1, sequence % 256, address, 0))


def sacn_discovery(universes, *, cid=1, name="desk"):
    listing = _pdu(struct.pack(f">IBB{len(universes)}H", 1, 0, 0, *universes))
    return _root(8, cid, struct.pack(">I64s4x", 2, name.encode()) + listing)


def ddp(offset, data, *, push=False, flags=0x40, destination=1):
    timecode = bytes(4) if flags & 0x10 else b""
    return struct.pack(">BBBBIH", flags | push, 0, 0x0B, destination, offset, len(data)) + timecode + bytes(data)


def fpp_sync(action, name, frame=0, seconds=0):
    """As FPP's docs/ControlProtocol.txt lays it out. The actions are 0 start, 1 stop, 2 sync and 3 open."""
    body = struct.pack("<BBIf", action, 0, frame, seconds) + name.encode() + b"\0"
    return b"FPPD" + struct.pack("<BH", 1, len(body)) + body
