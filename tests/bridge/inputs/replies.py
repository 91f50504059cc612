"""Reads an ArtPollReply by the offsets of Art-Net 4."""

import socket
from collections import namedtuple

Reply = namedtuple("Reply", "address universes good_output bind_index indicator packet")


def read_reply(packet):
    assert len(packet) == 239 and packet[:10] == b"Art-Net\0\x00\x21"
    assert packet[10:14] == packet[207:211]
    count = int.from_bytes(packet[172:174])
    assert count <= 4 and packet[174:178] == (b"\x80" * count).ljust(4, b"\0")
    universes = [packet[18] << 8 | packet[19] << 4 | low & 15 for low in packet[190 : 190 + count]]
    assert all(low >> 4 == packet[19] for low in packet[190 : 190 + count])  # OLA compares the whole byte
    good_output = list(packet[182 : 182 + count])
    return Reply(socket.inet_ntoa(packet[10:14]), universes, good_output, packet[211], packet[23] >> 6, packet)
