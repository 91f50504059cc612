"""A port with its open device and its thread. A device that fails is closed, and can be started again."""

import logging
import os
import threading
import time

from pixelbridge.bridge.frame_path import first_rest_ns, simulated_device
from pixelbridge.bridge.ports._port import Port
from pixelbridge.bridge.ports._port_loop import PortLoop
from pixelbridge.bridge.threads import start_frame_thread
from pixelbridge.errors import DeviceError
from pixelbridge.outputs._device import Device
from pixelbridge.rig.needs import PORT_PRIORITY

_STOP_TIMEOUT_S = 3
_log = logging.getLogger(__name__)


class PortThread:
    def __init__(self, port: Port, *, simulate: bool) -> None:
        self.port = port
        self.fault: str | None = None
        self._simulate = simulate
        self._running: tuple[PortLoop, threading.Thread] | None = None

    @property
    def is_running(self) -> bool:
        return self._running is not None and self._running[1].is_alive()

    def start(self) -> None:
        """Leaves the cause in `fault` if the device will not open."""
        plan = self.port.plan
        try:
            device = simulated_device(plan) if self._simulate else plan.device.open()
        except DeviceError as error:
            self.fault = str(error)
            return
        self.port.restart()
        if self.fault:
            self.port.forget_currents()
        self.fault = None
        device.rest_until(time.monotonic_ns() + first_rest_ns(plan))
        loop = PortLoop(self.port, device)
        self._running = (
            loop,
            start_frame_thread(plan.driver, PORT_PRIORITY, lambda: self._run(loop, device)),
        )

    def _run(self, loop: PortLoop, device: Device) -> None:
        if error := loop.run():
            self.fault = f"The {self.port.plan.driver} device failed: {os.strerror(error)}. Try `pixelbridge doctor`."
        device.close()

    def suits(self, port: Port) -> bool:
        """Whether the port can go on with the device as it is now open."""
        return self.is_running and port.plan.device == self.port.plan.device

    def switch(self, port: Port) -> None:
        if self._running and self.suits(port):
            if port is not self.port:
                self._running[0].switch(port)
            self.port = port
        else:
            self.stop()
            self.port = port
            if not self.is_running:
                self.start()

    def stop(self) -> None:
        if self._running:
            loop, thread = self._running
            loop.switch(None)
            thread.join(_STOP_TIMEOUT_S)
            if thread.is_alive():
                self.fault = f"The {self.port.plan.driver} device does not answer. Reboot if it stays so."
                _log.error("%s", self.fault)
