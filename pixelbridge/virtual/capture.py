"""The UDP datagrams in a packet capture, as the bridge's sockets would have had them."""

import logging
import os
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, NamedTuple

import dpkt

from pixelbridge.errors import UserError, printable
from pixelbridge.virtual.capture_file import CutShort, NotACapture, Record, read_records

log = logging.getLogger(__name__)

_HOW_TO_RECORD = "Record one with Wireshark, or with: tcpdump -i any -w show.pcap udp"

# By link type, as tcpdump.org numbers them: where the EtherType is, and where the payload starts.
_TYPED_LINKS = {1: (12, 14), 113: (14, 16), 276: (0, 20)}  # Ethernet, Linux cooked v1 and v2
# Where the IP header starts. Its version field tells IPv4 from the rest.
_BARE_LINKS = {0: 4, 108: 4, 12: 0, 14: 0, 101: 0, 228: 0}  # BSD loopback, raw IP
_VLAN_TYPES = (b"\x81\x00", b"\x88\xa8", b"\x91\x00")
_IPV4_TYPE = b"\x08\x00"
_UDP_HEADER_BYTES = 8


class Datagram(NamedTuple):
    time_ns: int  # from the capture's first packet of any kind; never goes backwards
    source: int  # IPv4 address in host order
    port: int  # destination
    payload: bytes


def read_capture(path: str | os.PathLike[str]) -> Iterator[Datagram]:
    """Raises a UserError at once for a file that is no capture, and later for one it cannot decode."""
    name = printable(str(path))
    try:
        file = Path(path).open("rb")  # noqa: SIM115 (the iterator closes it)
        try:
            return _datagrams(file, read_records(file), name)
        except BaseException:
            file.close()
            raise
    except OSError as error:
        raise _unreadable(name, error) from error
    except NotACapture as fault:
        raise UserError(f"The capture {name} {fault}. {_HOW_TO_RECORD}") from None


def start_of(path: str | os.PathLike[str]) -> int | None:
    """When the first packet of any kind was captured, in nanoseconds since 1970."""
    try:
        with Path(path).open("rb") as file:
            return next((record.time_ns for record in read_records(file)), None)
    except (OSError, NotACapture, CutShort):  # `read_capture` says what is wrong
        return None


def _unreadable(name: str, error: OSError) -> UserError:
    return UserError(f"Cannot read the capture {name}: {error.strerror}. Check its path and permissions.")


def _whole_records(file: BinaryIO, records: Iterator[Record], name: str) -> Iterator[Record]:
    with file:
        try:
            yield from records
        except CutShort:
            log.warning("The capture %s is cut short or damaged; the packets up to there are used.", name)
        except OSError as error:
            raise _unreadable(name, error) from error


def _datagrams(file: BinaryIO, records: Iterator[Record], name: str) -> Iterator[Datagram]:
    first_ns = None
    time_ns = incomplete = 0
    link_types = set()
    for record in _whole_records(file, records, name):
        first_ns = record.time_ns if first_ns is None else first_ns
        time_ns = max(time_ns, record.time_ns - first_ns)
        link_types.add(record.link_type)
        packet = _udp_packet(_network_layer(record))
        if packet is None:
            continue
        udp = packet.data
        if isinstance(udp, dpkt.udp.UDP) and 0 <= udp.ulen - _UDP_HEADER_BYTES <= len(udp.data):
            payload = udp.data[: udp.ulen - _UDP_HEADER_BYTES]
            yield Datagram(time_ns, int.from_bytes(packet.src, "big"), udp.dport, payload)
        else:
            incomplete += 1

    if link_types and link_types.isdisjoint(_TYPED_LINKS | _BARE_LINKS):
        raise UserError(
            f"The capture {name} has link type {min(link_types)}, not Ethernet, Linux cooked, raw IP "
            f"or loopback. {_HOW_TO_RECORD}"
        )
    if incomplete:
        log.warning(
            "The capture %s holds only part of %d UDP datagrams, which are skipped. "
            "They were fragmented, or recorded with too small a snapshot length (tcpdump -s).",
            name,
            incomplete,
        )


def _network_layer(record: Record) -> bytes:
    """What may be an IPv4 packet; empty if the link layer says otherwise."""
    frame = record.frame
    if record.link_type not in _TYPED_LINKS:
        return frame[_BARE_LINKS.get(record.link_type, len(frame)) :]
    type_at, start = _TYPED_LINKS[record.link_type]
    while frame[type_at : type_at + 2] in _VLAN_TYPES:
        type_at, start = start + 2, start + 4
    return frame[start:] if frame[type_at : type_at + 2] == _IPV4_TYPE else b""


def _udp_packet(data: bytes) -> dpkt.ip.IP | None:
    # Looked at first, so that dpkt never parses other protocols, whose faults it reports in many ways.
    if len(data) < dpkt.ip.IP.__hdr_len__ or data[0] >> 4 != 4 or data[9] != dpkt.ip.IP_PROTO_UDP:
        return None
    try:
        packet = dpkt.ip.IP(data)
    except dpkt.UnpackError:
        return None
    return None if packet.offset else packet
