"""A bridge in this process, on real threads, and all that its strips have latched."""

import ctypes
import threading
from contextlib import closing, contextmanager

from pixelbridge.bridge.live import Bridge
from pixelbridge.bridge.ports import port_thread
from pixelbridge.outputs.devices._library import LibraryDevice
from pixelbridge.virtual.strips import Strips
from tests.support.patches import rig_of
from tests.support.process import own_loopback_address, wait_until


class Watched:
    def __init__(self, rig):
        self.address = own_loopback_address()
        self.looks, self.chains, self._strips = {}, {}, {}
        self.first_latch_ns = {}
        self.bridge = Bridge(rig, simulate=True, address=self.address, watcher=self._on_buffer)

    def _on_buffer(self, plan, start_ns, buffer):
        if self._strips.get(plan.driver, (None,))[0] != plan:
            self._strips[plan.driver] = plan, Strips([plan], self._on_latch)
        self._strips[plan.driver][1].add(plan, start_ns, buffer)
        self._strips[plan.driver][1].advance(start_ns + plan.frame_ns)

    def _on_latch(self, name, chain, time_ns):
        self.first_latch_ns.setdefault((name, chain.pixels[0], chain.constant[0]), time_ns)
        self.chains[name] = chain
        looks = self.looks.setdefault(name, [])
        if chain.frames and chain.pixels not in looks[-1:]:
            looks.append(chain.pixels)

    def wait_for(self, name, pixels):
        wait_until(lambda: self.bridge.watch() or self.looks.get(name, [])[-1:] == [pixels], f"{name} to show {pixels}")


@contextmanager
def watched(*outputs, **tables):
    stage = Watched(rig_of(*outputs, **tables))
    with closing(stage.bridge):
        yield stage


class Gate:
    """Gives one driver a simulated device whose every transfer hangs while the gate is shut."""

    def __init__(self, monkeypatch, driver):
        self.is_open, self.is_holding = threading.Event(), threading.Event()
        self.is_open.set()
        self.error = 0  # what each transfer returns
        self._call = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p)(self._transfer)
        self._memory = [ctypes.create_string_buffer(size) for size in (8, 32, 1 << 16, 32)]
        usual = port_thread.simulated_device
        monkeypatch.setattr(
            port_thread, "simulated_device", lambda plan: self._device() if plan.driver == driver else usual(plan)
        )

    def _device(self):
        call = ctypes.cast(self._call, ctypes.c_void_p).value
        names = "instance", "control_block", "buffer", "dma"
        memory = dict(zip(names, map(ctypes.addressof, self._memory), strict=True))
        unwatched = {"in_use_fd": -1, "byte_ns": 1, "settings": [], "gap_flags": (0, 0, 0)}
        return LibraryDevice(**memory, **unwatched, render=call, release=None)

    def _transfer(self, _):
        if not self.is_open.is_set():
            self.is_holding.set()
            self.is_open.wait(120)
        return self.error

    @contextmanager
    def shut(self):
        self.is_open.clear()
        try:
            assert self.is_holding.wait(30)
            yield
        finally:
            self.is_open.set()
