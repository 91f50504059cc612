"""Builds ArtPollReply packets (Art-Net 4). What the standard calls a node's port is one of our universes."""

import socket
import struct
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from itertools import groupby

from pixelbridge import __version__
from pixelbridge.bridge.packets.protocols import Protocol

_PER_REPLY = 4  # universes
_LAST_BIND_INDEX = 255  # one byte; later replies share this index, so that their universes are still advertised
_ADDRESS_FIELDS = (10, 207)  # the node's, and that of its root device
_REPLY_BYTES = 239
_OEM_UNKNOWN = 0x00FF
_ESTA_PROTOTYPE = 0x7FF0
_TYPE_OUTPUT = 0x80
_LIVE, _MERGING, _LTP = 0x80, 0x08, 0x02
_ADDRESS_SET_LOCALLY = 0x10
_WEB_PAGE, _DHCP_CAPABLE, _WIDE_ADDRESSES = 0x01, 0x04, 0x08
_RDM_OFF = 0x80
_POWER_ON_OK = 0x0001


class Indicator(IntEnum):
    """As in the top two bits of Status1."""

    LOCATE = 1
    MUTE = 2
    NORMAL = 3


@dataclass(frozen=True)
class NodeState:
    name: str
    report: str
    indicator: Indicator
    has_web_page: bool
    refresh_hz: int


@dataclass(frozen=True)
class UniverseState:
    number: int  # the Art-Net universe
    live: bool
    merging: bool
    ltp: bool


def pages(numbers: Iterable[int]) -> list[list[int]]:
    """The Art-Net universes of each reply. Those of one reply share Net and Sub-Net."""
    result = []
    for _, group in groupby(sorted(numbers), key=lambda number: number >> 4):
        members = list(group)
        result += [members[start : start + _PER_REPLY] for start in range(0, len(members), _PER_REPLY)]
    return result or [[]]


def build(
    node: NodeState, universes: Sequence[UniverseState], bind_index: int, count: int, address: str, mac: bytes
) -> bytes:
    """`count` is how many replies the node has sent."""
    major, minor = map(int, __version__.split(".")[:2])
    first = universes[0].number if universes else 0
    fields = {
        0: b"Art-Net\0" + struct.pack("<H4xH", 0x2100, Protocol.ARTNET.udp_port),
        16: struct.pack(">BBBBH", major, minor, first >> 8, first >> 4 & 15, _OEM_UNKNOWN),
        23: struct.pack("<BH", node.indicator << 6 | _ADDRESS_SET_LOCALLY, _ESTA_PROTOTYPE),
        26: _text(node.name, 18),
        44: _text(node.name, 64),
        108: _text(f"#{_POWER_ON_OK:04x} [{count % 10000:04d}] {node.report}", 64),
        172: struct.pack(">H", len(universes)),
        174: bytes(_TYPE_OUTPUT for _ in universes),
        182: bytes(_LIVE * each.live | _MERGING * each.merging | _LTP * each.ltp for each in universes),
        # The standard reads only the low four bits of SwOut. OLA compares all eight with its Sub-Net and universe.
        190: bytes(each.number & 0xFF for each in universes),
        201: mac,
        211: bytes((min(bind_index, _LAST_BIND_INDEX),)),
        212: bytes((_WIDE_ADDRESSES | _DHCP_CAPABLE | _WEB_PAGE * node.has_web_page,)),
        213: bytes(_RDM_OFF for _ in universes),
        226: struct.pack(">H", min(node.refresh_hz, 0xFFFF)),
    }
    reply = bytearray(_REPLY_BYTES)
    for offset, value in fields.items():
        reply[offset : offset + len(value)] = value
    return with_address(bytes(reply), address)


def with_address(reply: bytes, address: str) -> bytes:
    changed = bytearray(reply)
    for offset in _ADDRESS_FIELDS:
        changed[offset : offset + 4] = socket.inet_aton(address)
    return bytes(changed)


def _text(text: str, field_bytes: int) -> bytes:
    return text.encode("ascii", errors="replace")[: field_bytes - 1]
