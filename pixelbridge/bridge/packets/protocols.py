"""The input protocols, and what the receiver tells Python about them."""

from enum import IntEnum
from typing import NamedTuple


class Protocol(IntEnum):
    ARTNET = 0
    SACN = 1
    DDP = 2

    @property
    def port(self) -> int:
        return (6454, 5568, 4048)[self]

    @property
    def key(self) -> str:
        """Its name in the patch file."""
        return self.name.lower()

    @property
    def label(self) -> str:
        return ("Art-Net", "sACN", "DDP")[self]


class EventKind(IntEnum):
    SENDER_CAME = 0
    SENDER_TIMED_OUT = 1
    SENDER_TERMINATED = 2
    SENDER_DISPLACED = 3
    SYNC_NAMED = 4  # details: the sACN sync address
    POLL = 5  # details: flags, lowest and highest universe asked for
    ADDRESS = 6  # details: bind index, command


class Event(NamedTuple):
    kind: EventKind
    protocol: Protocol
    name: str
    address: str
    local_address: str
    interface: int
    details: tuple[int, int, int]


class SourceReport(NamedTuple):
    serial: int  # tells a source from any that came before it
    protocol: Protocol
    name: str
    address: str
    priority: int
    has_slot_priorities: bool
    shown: bool
    sync_address: int
    synced: bool
    frozen: bool
    packets: int
    lost: int


class UniverseReport(NamedTuple):
    number: int  # as in the patch: an Art-Net universe less artnet_offset
    patched: bool
    heard: bool  # ever
    ltp: bool
    sources: tuple[SourceReport, ...]


class Counters(NamedTuple):
    received: int
    malformed: int
    ignored: int
    late: int
    lost: int
    over_source_limit: int
    over_universe_limit: int
    third_artnet_source: int
