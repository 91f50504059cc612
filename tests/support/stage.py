"""A rig on a clock of its own: packets in, and what the chip models latch out. Nothing here sleeps."""

import ipaddress
from collections import defaultdict, namedtuple

from pixelbridge.bridge.merge import _survey
from pixelbridge.bridge.packets.protocols import Protocol
from pixelbridge.bridge.replay import Replay
from pixelbridge.patch.looks import Look
from pixelbridge.virtual.strips import Strips
from tests.support.packets import port_of
from tests.support.patches import rig_of

MS = 1_000_000
Latch = namedtuple("Latch", "time_ns pixels currents_ma constant")
_BY_PORT = {protocol.udp_port: protocol for protocol in Protocol}


class Stage:
    def __init__(self, *outputs, board="pi4", warm_up_ms=100, **tables):
        self.rig = rig_of(*outputs, board=board, **tables)
        self._board = board
        self.latches = defaultdict(list)
        self.sent = []  # (plan, start_ns, buffer)
        self.strips = Strips(self.rig.ports, self._on_latch)
        self.chains = self.strips.chains
        self.replay = Replay(self.rig, self._on_buffer)
        self.path = self.replay.path
        self.receiver = self.path.receiver
        if warm_up_ms is not None:
            self.wait(warm_up_ms)

    def _on_latch(self, name, chain, time_ns):
        self.latches[name].append(Latch(time_ns, chain.pixels, chain.currents_ma, chain.constant))

    def _on_buffer(self, plan, start_ns, buffer):
        self.sent.append((plan, start_ns, buffer))
        self.strips.add(plan, start_ns, buffer)

    @property
    def now_ns(self):
        return self.replay.now_ns

    def send(self, *packets, source="10.0.0.1", port=None, interface=0):
        for packet in packets:
            self.replay.hear(_BY_PORT[port or port_of(packet)], packet, int(ipaddress.IPv4Address(source)), interface)
        self.replay.run_until(self.now_ns)

    def wait(self, ms):
        self.replay.run_until(self.now_ns + round(ms * MS))
        self.strips.advance(self.now_ns)

    def show(self, *packets, name="strip", ms=25, **how):
        """Sends, waits a console frame, and returns the strip's pixels."""
        self.send(*packets, **how)
        self.wait(ms)
        return self.pixels(name)

    def repatch(self, *outputs, **tables):
        """Switches to a patch with the same strips and other addresses."""
        self.rig = rig_of(*outputs, board=self._board, **tables)
        self.path.switch(self.path.build(self.rig))
        self.replay.ports = self.path.built.ports

    def override(self, pattern, name="strip", seconds=0.1, **keys):
        """Shows a test pattern, or with None gives control back. Returns the strip's pixels."""
        built = self.path.built
        self.path.overrides.set(built, built.gpio_of[name], pattern and Look(pattern, **keys), seconds)
        return self.show(name=name)

    def pixels(self, name="strip"):
        return self.chains[name].pixels

    def looks(self, name="strip", since_ns=0):
        """Each different thing that the strip has shown, in order."""
        looks = []
        for latch in self.latches[name]:
            if latch.time_ns >= since_ns and latch.pixels not in looks[-1:]:
                looks.append(latch.pixels)
        return looks

    def starts_ns(self, since_ns=0, driver=None):
        return [start for plan, start, _ in self.sent if start >= since_ns and driver in (None, plan.driver)]

    @property
    def counters(self):
        return _survey.counters(self.receiver)

    @property
    def universes(self):
        return {each.number: each for each in _survey.universes(self.receiver, self.now_ns)}

    @property
    def violations(self):
        return [f"{name}: {each}" for name, chain in self.chains.items() for each in chain.violations]
