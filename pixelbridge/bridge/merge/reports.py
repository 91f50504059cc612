"""What the receiver tells Python. `_survey` makes these."""

from typing import NamedTuple

from pixelbridge.bridge.merge._journal import EventKind
from pixelbridge.bridge.merge._sightings import Manner
from pixelbridge.bridge.packets.protocols import Protocol


class Event(NamedTuple):
    kind: EventKind
    protocol: Protocol
    name: str
    address: str
    local_address: str
    interface: int
    udp_port: int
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
    age_ns: int
    slots: int  # the most that it has sent
    is_lit: bool  # some level is above 0
    changes_per_sync: int  # of which its latest sync showed only the last


class LocalReport(NamedTuple):
    """The part of the sender inside the process in one universe."""

    name: str
    priority: int
    shown: bool
    frames: int


class UniverseReport(NamedTuple):
    number: int  # as in the patch: an Art-Net universe less artnet_offset
    patched: bool
    heard: bool  # ever, from a console
    ltp: bool
    sources: tuple[SourceReport, ...]  # from the network
    local: LocalReport | None
    levels: bytes  # as the strips get them


class ConsoleLevels(NamedTuple):
    levels: bytes  # merged, without the local sender
    is_live: bool  # else they are the last that came


class Sighting(NamedTuple):
    """What one sender was seen to send since the last survey, beyond what its sources show."""

    manner: Manner
    protocol: Protocol
    name: str
    address: str
    destination: str  # of overheard Art-Net and DDP
    universes: frozenset[int]  # as the sender numbers them
    offsets: range  # DDP
