"""The port threads of a running bridge. Waiting for one never holds up another, and ends if its device is stuck."""

import logging
import time
from collections.abc import Callable, Collection, Iterable, Mapping

from pixelbridge.bridge.ports._port import Port
from pixelbridge.bridge.ports.port_thread import PortThread
from pixelbridge.outputs.drivers import DRIVERS

_POLL_S = 0.0005
_LONGEST_WAIT_S = 15
_log = logging.getLogger(__name__)


class PortThreads:
    def __init__(self, *, simulate: bool) -> None:
        self.by_driver = {driver: PortThread(driver, simulate=simulate) for driver in DRIVERS}
        self._reported: dict[str, str] = {}  # the fault last logged, by driver

    @property
    def in_use(self) -> list[PortThread]:
        return [thread for thread in self.by_driver.values() if thread.port]

    def wait_until_dark(self, gpios: Collection[int]) -> None:
        """Waits until a blackout has latched on these strips, or their device has failed."""

        def is_done(thread: PortThread) -> bool:
            if not (thread.is_alive and (port := thread.port)) or thread.is_held:
                return True
            return all(port.dark_ns(gpio) <= time.monotonic_ns() for gpio in port.states if gpio in gpios)

        _wait([thread for thread in self.in_use if thread.port and set(thread.port.states) & set(gpios)], is_done)

    def stop_all_but(self, drivers: Collection[str] = ()) -> None:
        leaving = [thread for thread in self.in_use if thread.driver not in drivers]
        for thread in leaving:
            thread.switch(None)
            self._reported.pop(thread.driver, None)
        _wait(leaving, lambda thread: not thread.is_alive)

    def run(self, ports: Mapping[str, Port]) -> None:
        """Returns once each port is playing, or its device has failed."""
        # A driver that is new may need a pin which one in use gives up by reopening, so it comes after those.
        staying = self.in_use
        for threads in (staying, [self.by_driver[each] for each in ports if self.by_driver[each] not in staying]):
            for thread in threads:
                thread.switch(ports[thread.driver])
            _settle(threads)

    def report(self) -> None:
        """Logs each fault once, and its end."""
        for thread in self.in_use:
            if (fault := thread.fault) and thread.port:
                thread.port.note_device_fault()
                if fault != self._reported.get(thread.driver):
                    _log.error("%s Trying again every second; other outputs carry on.", fault)
                    self._reported[thread.driver] = fault
            elif thread.is_playing and thread.driver in self._reported:
                del self._reported[thread.driver]
                _log.info("The %s device works again.", thread.driver)

    def retry(self) -> None:
        self.report()
        for thread in self.in_use:
            thread.start()


def _settle(threads: Iterable[PortThread]) -> None:
    """Gives each thread one try at opening its device, as soon as it has closed the one before."""
    tried = set()

    def is_done(thread: PortThread) -> bool:
        if not thread.is_alive and thread not in tried:
            tried.add(thread)
            thread.start()
        return thread.is_playing or (thread in tried and not thread.is_alive)

    _wait(threads, is_done)


def _wait(threads: Iterable[PortThread], is_done: Callable[[PortThread], bool]) -> None:
    deadline_s = time.monotonic() + _LONGEST_WAIT_S
    while (threads := [each for each in threads if not (is_done(each) or each.is_stuck)]) and (
        time.monotonic() < deadline_s
    ):
        time.sleep(_POLL_S)
