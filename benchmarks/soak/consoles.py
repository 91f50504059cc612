"""The soak's main console (sACN multicast, priority 150), its backup (Art-Net broadcast), and a bad network."""

import random
import threading
import time
from contextlib import suppress

from benchmarks.soak import show
from tests.bridge.inputs.witness import multicast, send
from tests.support.packets import TERMINATED, artdmx, artnet, sacn

MAIN, BACKUP = 1, 2
BROADCAST = "10.0.0.255"


class Consoles(threading.Thread):
    """Frame n leaves n frame times after `began_ns`. Other threads switch consoles and faults on and off."""

    def __init__(self, sock, began_ns):
        super().__init__(daemon=True)
        self.main, self.backup, self.terminating, self.stopping = True, False, False, False
        self.mishap = None  # "loss", "disorder" or "garbage"
        self._socket = sock
        self._began_ns = began_ns
        self._chance = random.Random(2)
        self._delayed = []

    def run(self):
        while not self.stopping:
            frame = (time.monotonic_ns() - self._began_ns) // show.FRAME_NS + 1
            main, backup = self._main_packets(frame), self._backup_packets(frame)
            time.sleep(max(0, self._began_ns + frame * show.FRAME_NS - time.monotonic_ns()) / 1e9)
            with suppress(OSError):  # the link is down
                multicast(self._socket, *main)
                send(self._socket, BROADCAST, *backup)
                if self.mishap == "garbage":
                    self._send_garbage(main)

    def _main_packets(self, frame):
        if not (self.main or self.terminating):
            return []
        options = TERMINATED * self.terminating
        universes = self._chance.sample(show.ALL_UNIVERSES, len(show.ALL_UNIVERSES))
        packets = [
            sacn(each, show.slots(MAIN, frame, each), frame, priority=150, options=options) for each in universes
        ]
        late, self._delayed = self._delayed, []
        if self.mishap == "loss":
            return [packet for packet in packets if self._chance.random() > 0.1]
        if self.mishap == "disorder":  # some come twice, and some after the next frame's
            self._delayed, packets = packets[:10], packets[10:] + packets[20:30]
        return packets + late

    def _backup_packets(self, frame):
        universes = show.ALL_UNIVERSES if self.backup else ()
        return [artdmx(each, show.slots(BACKUP, frame, each), frame % 255 + 1) for each in universes]

    def _send_garbage(self, sound):
        chance = self._chance
        for packet in sound[:20]:
            stray = sacn(
                chance.randrange(1000, 60000),
                chance.randbytes(512),
                cid=chance.getrandbits(64),
                name=chance.randbytes(64),
            )
            for port, garbage in (
                (5568, packet[: chance.randrange(len(packet))]),
                (5568, stray),
                (5568, chance.randbytes(chance.randrange(700))),
                (6454, artnet(chance.choice([0x2000, 0x5100, 0x8000]), chance.randbytes(chance.randrange(100)))),
            ):
                self._socket.sendto(garbage, (BROADCAST, port))
