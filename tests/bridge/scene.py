"""Small rigs whose slots can be read straight off the chip models, and consoles to play them."""

import itertools
import tomllib
from collections import defaultdict
from pathlib import Path

from pixelbridge.virtual.capture import read_capture
from tests.support.packets import TERMINATED, sacn, sacn_sync
from tests.support.patches import output
from tests.support.stage import MS, Stage

BLACK, RED, GREEN, BLUE = (0, 0, 0), (255, 0, 0), (0, 255, 0), (0, 0, 255)
OTHER, THIRD = "10.0.0.2", "10.0.0.3"
CAPTURES = Path(__file__).parents[1] / "captures"


def strip(universes=(1,), pixels=1, **keys):
    """An output with so many pixels at the start of each universe."""
    return output(*({"universe": universe, "pixels": pixels} for universe in universes), **keys)


def stage_of(universes=(1,), pixels=1, on_loss="hold", **inputs):
    return Stage(strip(universes, pixels, on_loss=on_loss), input=inputs)


def changed(packet, offset, value):
    return packet[:offset] + bytes(value) + packet[offset + len(value) :]


def keep_sending(stage, ms, make_packets, every_ms=100, **how):
    for _ in range(ms // every_ms):
        stage.show(*make_packets(), ms=every_ms, **how)
    return stage.pixels()


def play_capture(stage, name):
    """Returns the stage's time at the capture's start."""
    start_ns = stage.now_ns
    for datagram in read_capture(CAPTURES / f"{name}.pcap"):
        stage.wait((start_ns + datagram.time_ns - stage.now_ns) / MS)
        stage.send(datagram.payload, source=datagram.source, port=datagram.port)
    stage.wait(50)
    return start_ns


def stage_from(text):
    tables = tomllib.loads(text)
    return Stage(*tables.pop("output"), **tables)


class Desk:
    """An sACN console that counts its own sequence numbers."""

    def __init__(self, cid, universes=(1,), **fields):
        self.universes = universes
        self._fields = {"cid": cid, "name": f"desk {cid}", **fields}
        self._sequences = defaultdict(itertools.count)

    def packet(self, universe, slots, **fields):
        return sacn(universe, slots, next(self._sequences[universe]), **self._fields | fields)

    def frame(self, slots, **fields):
        return [self.packet(universe, slots, **fields) for universe in self.universes]

    def sync(self):
        return sacn_sync(self._fields["sync"], next(self._sequences["sync"]), cid=self._fields["cid"])

    def goodbye(self):
        return self.frame(BLACK, options=TERMINATED)
