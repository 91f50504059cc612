from typing import NamedTuple

from pixelbridge.bridge.merge._receiver import Receiver
from pixelbridge.bridge.merge.reports import Event, UniverseReport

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
def universes(receiver: Receiver, now_ns: int) -> list[UniverseReport]: ...
