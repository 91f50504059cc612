"""The thread of one driver, which opens its device, runs a port on it, and closes it. No call here waits for it."""

import os
import threading
import time

from pixelbridge.bridge.ports._port import Port
from pixelbridge.bridge.ports._port_loop import PortLoop
from pixelbridge.bridge.ports.devices import rest_first, simulated_device
from pixelbridge.bridge.threads import start_thread, take_priority
from pixelbridge.errors import DeviceError
from pixelbridge.outputs._device import Device
from pixelbridge.outputs.plan import PortPlan
from pixelbridge.rig.needs import PORT_PRIORITY

# A device that keeps its thread for longer than this is stuck.
_OPENING_PATIENCE_NS = 10_000_000_000
_RUNNING_PATIENCE_NS = 3_000_000_000  # beyond the frames in hand


class PortThread:
    def __init__(self, driver: str, *, simulate: bool) -> None:
        self.driver = driver
        self.port: Port | None = None  # what it is to run
        self._simulate = simulate
        self._failure: str | None = None
        self._lock = threading.Lock()  # guards `port` and `_open` against the thread
        self._open: tuple[PortPlan, PortLoop] | None = None  # with the plan that the device was opened for
        self._thread: threading.Thread | None = None
        self._started_ns = 0

    @property
    def is_alive(self) -> bool:
        return self._thread is not None and self._thread.is_alive()

    @property
    def is_playing(self) -> bool:
        """Whether it has taken up `port`."""
        with self._lock:
            return self._open is not None and self._open[1].has_switched()

    @property
    def is_stuck(self) -> bool:
        if opened := self._open:
            plan, loop = opened
            frame_ns = max(plan.frame_ns, port.plan.frame_ns if (port := self.port) else 0)
            return time.monotonic_ns() - loop.turned_ns > _RUNNING_PATIENCE_NS + 2 * frame_ns
        return self.is_alive and time.monotonic_ns() - self._started_ns > _OPENING_PATIENCE_NS

    @property
    def fault(self) -> str | None:
        return f"The {self.driver} device does not answer. Reboot if it stays so." if self.is_stuck else self._failure

    def switch(self, port: Port | None) -> None:
        """The thread goes on with this port if the open device suits it, and otherwise closes the device and ends."""
        with self._lock:
            if port is not self.port:
                self.port = port
                self._tell_loop()

    def start(self) -> None:
        """Opens the device for `port`, unless the thread is still alive."""
        if (port := self.port) and not self.is_alive:
            plan = port.plan
            self._started_ns = time.monotonic_ns()
            self._thread = start_thread(self.driver, lambda: self._serve(plan))

    def _tell_loop(self) -> None:
        if self._open:
            plan, loop = self._open
            loop.switch(self.port if self.port and self.port.plan.device == plan.device else None)

    def _serve(self, plan: PortPlan) -> None:
        try:
            device = simulated_device(plan) if self._simulate else plan.device.open()
        except DeviceError as error:
            self._failure = str(error)
            return
        except (OSError, MemoryError) as error:
            self._failure = f"The {self.driver} device cannot be opened: {error!r}. Try `pixelbridge doctor`."
            return
        try:
            self._run(plan, device)
        finally:
            device.close()
            with self._lock:
                self._open = None
                self._started_ns = time.monotonic_ns()

    def _run(self, plan: PortPlan, device: Device) -> None:
        with self._lock:
            if self.port is None or self.port.plan.device != plan.device:  # the patch changed while it opened
                return
            if self._failure:
                self.port.forget_currents()
            self._failure = None
            rest_first(device, plan, time.monotonic_ns())
            loop = PortLoop(self.port, device)
            self._open = plan, loop
        take_priority(PORT_PRIORITY)
        if error := loop.run():
            self._failure = f"The {self.driver} device failed: {os.strerror(error)}. Try `pixelbridge doctor`."
