"""The thread of one driver, which opens its device, runs a port on it, and closes it. No call here waits for it."""

import threading
import time
from typing import NamedTuple

from pixelbridge.bridge.ports._port import Port
from pixelbridge.bridge.ports._port_loop import PortLoop
from pixelbridge.bridge.ports.devices import rest_first, simulated_device
from pixelbridge.bridge.threads import start_thread, take_priority
from pixelbridge.errors import DeviceError
from pixelbridge.outputs import faults
from pixelbridge.outputs._device import Device
from pixelbridge.outputs.plan import PortPlan
from pixelbridge.rig.needs import PORT_PRIORITY
from pixelbridge.system import core_clock

# A device that keeps its thread for longer than this is stuck.
_OPENING_PATIENCE_NS = 10_000_000_000
_RUNNING_PATIENCE_NS = 3_000_000_000  # beyond the frames in hand


class _Open(NamedTuple):
    plan: PortPlan  # that the device was opened for
    device: Device
    loop: PortLoop
    warning: str | None


class PortThread:
    def __init__(self, driver: str, *, simulate: bool) -> None:
        self.driver = driver
        self.port: Port | None = None  # what it is to run
        self._simulate = simulate
        self._failure: str | None = None
        self._lock = threading.Lock()  # guards `port` and `_open` against the thread
        self._open: _Open | None = None
        self._thread: threading.Thread | None = None
        self._started_ns = 0
        self._underruns = 0  # of the devices that it has closed
        if not simulate:
            core_clock.boot_files()  # read now, before anybody can have edited them

    @property
    def is_alive(self) -> bool:
        return self._thread is not None and self._thread.is_alive()

    @property
    def is_playing(self) -> bool:
        """Whether it has taken up `port`."""
        with self._lock:
            return self._open is not None and self._open.loop.has_switched()

    @property
    def is_stuck(self) -> bool:
        if opened := self._open:
            frame_ns = max(opened.plan.frame_ns, port.plan.frame_ns if (port := self.port) else 0)
            return time.monotonic_ns() - opened.loop.turned_ns > _RUNNING_PATIENCE_NS + 2 * frame_ns
        return self.is_alive and time.monotonic_ns() - self._started_ns > _OPENING_PATIENCE_NS

    @property
    def fault(self) -> str | None:
        if self.is_stuck:
            return f"The {self.driver} device does not answer. Reboot if it stays so."
        if (stretch := self.clock_wrong_by) and (port := self.port):
            return faults.wrong_clock(port.plan, stretch)
        return self._failure

    @property
    def warning(self) -> str | None:
        """What may spoil the pulses of a device that is open all the same."""
        return opened.warning if (opened := self._open) else None

    @property
    def clock_wrong_by(self) -> float:
        """What a wrong clock multiplies every time by; 0 unless it is wrong."""
        return opened.loop.clock.wrong_by if (opened := self._open) else 0

    @property
    def is_held(self) -> bool:
        """Whether its strips get no data, because the clock is wrong."""
        return bool(self.clock_wrong_by and (port := self.port) and port.plan.takes_current)

    @property
    def underruns(self) -> int:
        with self._lock:
            return self._underruns + (self._open.device.underruns if self._open else 0)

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
            self._open.loop.switch(self.port if self.port and _suits(self.port.plan, self._open.plan) else None)

    def _serve(self, plan: PortPlan) -> None:
        try:
            warning = None if self._simulate else core_clock.check(plan)
            device = simulated_device(plan) if self._simulate else plan.device.open()
        except DeviceError as error:
            self._failure = str(error)
            return
        except (OSError, MemoryError) as error:
            self._failure = f"The {self.driver} device cannot be opened: {error!r}. Try `pixelbridge doctor`."
            return
        try:
            self._run(plan, device, warning)
        finally:
            device.close()
            with self._lock:
                self._open = None
                self._underruns += device.underruns
                self._started_ns = time.monotonic_ns()

    def _run(self, plan: PortPlan, device: Device, warning: str | None) -> None:
        with self._lock:
            if self.port is None or not _suits(self.port.plan, plan):  # the patch changed while it opened
                return
            if self._failure:
                self.port.forget_currents()
            self._failure = None
            rest_first(device, plan, time.monotonic_ns())
            loop = PortLoop(self.port, device)
            self._open = _Open(plan, device, loop, warning)
        take_priority(PORT_PRIORITY)
        if error := loop.run():
            self._failure = faults.failed(self.driver, error)


def _suits(plan: PortPlan, opened_for: PortPlan) -> bool:
    """Whether a device can go on with another plan. The core clock is checked only on opening."""
    if plan.device != opened_for.device or plan.counts_core_clock != opened_for.counts_core_clock:
        return False
    return not plan.counts_core_clock or plan.takes_current == opened_for.takes_current
