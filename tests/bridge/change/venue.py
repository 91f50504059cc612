"""Strips that stay wired and powered while a bridge on a simulated clock changes its patch, stops and starts."""

import threading
from collections import namedtuple

from pixelbridge.bridge.change import Save, change_patch
from pixelbridge.bridge.packets.protocols import Protocol
from pixelbridge.bridge.patch_file import PatchFile
from pixelbridge.bridge.ports.devices import rest_first, simulated_device
from pixelbridge.bridge.replay import Replay
from pixelbridge.encoders.chips import CHIPS
from pixelbridge.outputs.boards import BOARDS
from pixelbridge.patch.looks import Look
from pixelbridge.virtual.chain import Chain
from pixelbridge.virtual.trace import trace
from tests.support.packets import artdmx

MS = 1_000_000
Latch = namedtuple("Latch", "time_ns gpio pixels currents_ma constant")


class SimulatedBridge(Replay):
    """What `change_patch` needs of a bridge. As on real threads, the old ports run on for a moment after a switch."""

    def __init__(self, rig, watcher):
        super().__init__(rig, watcher)
        self.lock = threading.Lock()

    def prepare(self, rig):
        """It has no sockets."""

    def unprepare(self):
        """It has no sockets."""

    def settle(self):
        """It has no threads."""

    def wait_until_dark(self, gpios):
        began_ns = self.now_ns
        while any(self.path.built.port_of[gpio].dark_ns(gpio) > self.now_ns for gpio in gpios):
            assert self.now_ns < began_ns + 500 * MS, "the blackout never latched"
            self.run_until(self.now_ns + MS // 4)

    def switch(self, built):
        self.path.switch(built)
        self.run_until(self.now_ns + MS // 2)
        for driver, port in built.ports.items():
            old = self.ports.get(driver)
            if old is None or old.plan.device != port.plan.device:
                self.devices[driver] = simulated_device(port.plan)
                rest_first(self.devices[driver], port.plan, max(self.now_ns, self.settled_ns))
            if old is not port:
                port.restart()
        self.ports = built.ports


class Venue:
    def __init__(self, path, text, strips, board="pi4"):
        """`strips` has each pin's chip and true length."""
        self.path, self.latches = path, []
        self._board, self._zero_ns = BOARDS[board], 0
        self.chains = {gpio: self._chain(gpio, *strip) for gpio, strip in strips.items()}
        path.write_text(text)
        self._start()

    def _chain(self, gpio, chip, pixels):
        def note(chain, time_ns):
            self.latches.append(Latch(time_ns, gpio, chain.pixels, chain.currents_ma, chain.constant))

        return Chain(CHIPS[chip], pixels, note)

    def _on_buffer(self, plan, start_ns, buffer):
        edges = trace(plan, buffer, self._zero_ns + start_ns)
        for strip in plan.strips:
            self.chains[strip.gpio].feed(edges[strip.name])
            self.chains[strip.gpio].advance(self._zero_ns + start_ns + plan.latch_ns)

    def _start(self):
        self.file = PatchFile(self.path, self._board)
        self.bridge = self.file.start(lambda rig: SimulatedBridge(rig, self._on_buffer))

    @property
    def now_ns(self):
        return self._zero_ns + self.bridge.now_ns

    def restart(self):
        self._zero_ns += max(self.bridge.now_ns, self.bridge.settled_ns) + MS
        self._start()

    def save(self, text):
        change_patch(self.bridge, self.file, Save(text.encode()))

    def reload(self):
        change_patch(self.bridge, self.file, None)

    def override(self, pattern, gpio=None, **keys):
        path = self.bridge.path
        path.overrides.set(path.built, gpio, pattern and Look(pattern, **keys), 0.1)

    def send(self, level, universes=None):
        for universe in universes or self.bridge.path.built.rig.universes:
            self.bridge.hear(Protocol.ARTNET, artdmx(universe, [level] * 512), 1)

    def wait(self, ms=200):
        self.bridge.run_until(self.bridge.now_ns + round(ms * MS))

    def since(self, time_ns, gpio=None):
        return sorted(each for each in self.latches if each.time_ns >= time_ns and gpio in (None, each.gpio))
