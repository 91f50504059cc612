"""The bridge on real sockets and the real clock. One thread at a time may change it; any may look at it."""

import logging
import time
from dataclasses import dataclass

from pixelbridge.bridge.frame_path import WHOLE_BUFFER, FramePath, Setup, Watcher
from pixelbridge.bridge.inputs.network import ANY_ADDRESS, Network
from pixelbridge.bridge.ports._port import Port
from pixelbridge.bridge.ports.port_thread import PortThread
from pixelbridge.encoders.profile import Framing
from pixelbridge.errors import DeviceError
from pixelbridge.outputs import drivers
from pixelbridge.patch.plan import OutputPlan
from pixelbridge.rig.compile import Rig

_NOTICE_S = 0.015  # for a port to see that its supply has changed
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Override:
    """What an output shows in place of the console."""

    label: str
    colours: bytes = b""  # in wire order; what is missing is black
    blackout: bool = False


class Bridge:
    def __init__(
        self,
        rig: Rig,
        *,
        simulate: bool,
        address: str = ANY_ADDRESS,
        watcher: Watcher | None = None,
        watched_bytes: int = WHOLE_BUFFER,
        needs_a_device: bool = True,
    ) -> None:
        """Starts sending and listening. Raises a DeviceError if a socket, or every device, fails to open."""
        self.simulate = simulate
        self.overrides: dict[str, Override] = {}
        self.engine = FramePath(rig, tap_bytes=watched_bytes if watcher else None)
        self.network = Network(self.engine.receiver, rig, address)
        self.threads = {driver: PortThread(port, simulate=simulate) for driver, port in self.engine.setup.ports.items()}
        self._watcher = watcher
        self._reported: dict[str, str | None] = {}
        self.started_ns = time.monotonic_ns()
        for thread in self.threads.values():
            thread.start()
        if needs_a_device and all(thread.fault for thread in self.threads.values()):
            self.network.close()
            raise DeviceError("\n".join(str(thread.fault) for thread in self.threads.values()))
        self.network.switch(rig)
        if self.needs_retry:
            self.retry_devices()

    @property
    def rig(self) -> Rig:
        return self.engine.setup.rig

    @property
    def is_watched(self) -> bool:
        return self._watcher is not None

    @property
    def needs_retry(self) -> bool:
        return bool(self._reported) or not all(thread.is_running for thread in self.threads.values())

    def prepare(self, rig: Rig) -> None:
        """Raises a DeviceError if this machine cannot take the rig in place of the running one."""
        for plan in rig.ports:
            if not self.simulate and plan.driver in self.threads and self.threads[plan.driver].is_running:
                drivers.check_fits_kernel(plan)
        self.network.prepare(rig)

    def reload(self, rig: Rig) -> None:
        """Moves to another rig while running. On a DeviceError the old one carries on untouched."""
        self.prepare(rig)
        old, new = self.engine.setup, self.engine.prepare(rig)
        self.overrides = {name: each for name, each in self.overrides.items() if name in rig.outputs}
        for name, override in self.overrides.items():
            _apply(new, name, override)
        self._dim_ahead(new)
        for driver in self.threads.keys() - new.ports.keys():
            self.threads[driver].stop()
        threads = {
            driver: self.threads.get(driver) or PortThread(port, simulate=self.simulate)
            for driver, port in new.ports.items()
        }
        # From here an old port may get no more frames, so those that can go straight on come first.
        self.engine.switch(new)
        for driver in sorted(threads, key=lambda driver: not threads[driver].suits(new.ports[driver])):
            threads[driver].switch(new.ports[driver])
        self.threads = threads
        self._reported = {driver: fault for driver, fault in self._reported.items() if driver in threads}
        for port in old.ports.values():
            self._hand_to_watcher(port)
        self.network.switch(rig)

    def _dim_ahead(self, new: Setup) -> None:
        """Darkens and dims what must be so before the new rig starts, and waits until the strips show it."""
        staying = {strip.gpio: new.rig.outputs[strip.name] for port in new.rig.ports for strip in port.strips}
        tightened = self.engine.tighten_supplies(new.rig)
        frames_ns = [0]
        for port in (thread.port for thread in self.threads.values()):
            for index, (strip, before) in enumerate(zip(port.plan.strips, port.outputs, strict=True)):
                if goes_dark := _must_go_dark(before, staying.get(strip.gpio)):
                    port.set_override(index, b"", blackout=True)
                if goes_dark or before.power.supply in tightened:
                    frames_ns.append(port.plan.frame_ns)
        if longest_ns := max(frames_ns):
            time.sleep(3 * longest_ns / 1e9 + _NOTICE_S)  # a frame in flight, one of currents, one of colours

    def set_override(self, output: str, override: Override | None) -> None:
        if override:
            self.overrides[output] = override
        else:
            self.overrides.pop(output, None)
        _apply(self.engine.setup, output, override)

    def retry_devices(self) -> None:
        for driver, thread in self.threads.items():
            if thread.is_running:
                if self._reported.pop(driver, None):
                    _log.info("The %s device works again.", driver)
                continue
            if thread.fault != self._reported.get(driver):  # once for each cause, not for each try
                _log.error("%s Trying again every second; other outputs carry on.", thread.fault)
                self._reported[driver] = thread.fault
            thread.start()

    def watch(self) -> None:
        """Hands the watcher what has been sent since the last call."""
        for port in self.engine.setup.ports.values():
            self._hand_to_watcher(port)

    def _hand_to_watcher(self, port: Port) -> None:
        if self._watcher and port.tap:
            for start_ns, buffer in port.tap.take():
                self._watcher(port.plan, start_ns - self.started_ns, buffer)

    def close(self) -> None:
        """The strips keep their last look."""
        self.network.close()
        for thread in self.threads.values():
            thread.stop()
        self.watch()
        if missed := sum(port.tap.missed for port in self.engine.setup.ports.values() if port.tap):
            _log.warning("%d frames were sent but not recorded: the recording could not keep up.", missed)


def _must_go_dark(before: OutputPlan, after: OutputPlan | None) -> bool:
    # A pixel keeps its colour when data stops, so one that the new rig does not reach would stay lit.
    if after is None or after.pixels < before.pixels:
        return True
    # New TM1903 currents come before new colours, and could take the old colours over a limit.
    by_command = after.chip.framing is Framing.CURRENT_COMMANDS
    return by_command and after.power.is_limited and after.power.runs != before.power.runs


def _apply(setup: Setup, output: str, override: Override | None) -> None:
    if found := setup.find(output):
        port, strip = found
        port.set_override(strip, override.colours if override else None, bool(override and override.blackout))
