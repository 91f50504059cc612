from collections.abc import Sequence
from typing import NamedTuple

from pixelbridge.bridge.merge._receiver import Receiver
from pixelbridge.bridge.merge.reports import ConsoleLevels, Event, Sighting, UniverseReport

class Counters(NamedTuple):
    received: int
    malformed: int
    ignored: int
    late: int
    lost: int
    over_source_limit: int
    over_universe_limit: int
    third_artnet_source: int

def counters(receiver: Receiver) -> Counters: ...
def take_events(receiver: Receiver) -> list[Event]: ...
def take_sightings(receiver: Receiver) -> list[Sighting]: ...
def console_levels(receiver: Receiver, numbers: Sequence[int]) -> dict[int, ConsoleLevels]: ...
def universes(receiver: Receiver, now_ns: int) -> list[UniverseReport]: ...
