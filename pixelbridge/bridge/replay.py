"""Runs the frame path on a clock of our own, with simulated devices. `pixelbridge replay` and the tests use it."""

from collections.abc import Callable, Iterable

from pixelbridge.bridge.diagnosis.findings import Diagnosis
from pixelbridge.bridge.frame_path import WHOLE_BUFFER, FramePath, Watcher
from pixelbridge.bridge.merge import _survey
from pixelbridge.bridge.packets.protocols import Protocol
from pixelbridge.bridge.ports.devices import rest_first, simulated_device
from pixelbridge.rig.compile import Rig

_REVIEW_NS = 1_000_000_000


class Replay:
    def __init__(self, rig: Rig, watcher: Watcher, review_every_ns: int = _REVIEW_NS) -> None:
        self.path = FramePath(rig, tap_bytes=WHOLE_BUFFER)
        self.ports = self.path.built.ports
        self.diagnosis = Diagnosis(self.path.receiver, rig)
        self.now_ns = 0
        self.settled_ns = 0  # when all that has been sent will have latched
        self.chores: list[Callable[[int], int]] = []  # each takes the time, and returns when to come again
        self.troubles_at: Callable[[int], Iterable[str]] = lambda now_ns: ()  # from outside the receiver
        self._watcher = watcher
        self._review_ns = self._review_every_ns = review_every_ns
        self.devices = {plan.driver: simulated_device(plan) for plan in rig.ports}
        for plan in rig.ports:
            rest_first(self.devices[plan.driver], plan, 0)

    def hear(self, protocol: Protocol, payload: bytes, address: int, interface: int = 0) -> None:
        """A datagram that arrives now."""
        self.path.receiver.hear(protocol, payload, address, self.now_ns, interface)

    def run_until(self, end_ns: int) -> None:
        while (next_ns := self._step()) <= end_ns:
            self.now_ns = next_ns
        self.now_ns = max(self.now_ns, end_ns)

    def review(self, *, is_last: bool = False) -> None:
        self.diagnosis.review(self.path.built.rig, self.now_ns, self.troubles_at(self.now_ns), is_last=is_last)

    def _step(self) -> int:
        receiver = self.path.receiver
        next_ns = min([*(chore(self.now_ns) for chore in self.chores), receiver.step(self.now_ns)])
        for event in _survey.take_events(receiver):
            self.diagnosis.on_event(event, self.now_ns)
        if self.now_ns >= self._review_ns:
            self.review()
            self._review_ns = self.now_ns + self._review_every_ns
        for driver, port in self.ports.items():
            next_ns = min(next_ns, port.simulate(self.devices[driver], self.now_ns))
            for start_ns, buffer in port.tap.take() if port.tap else ():
                self.settled_ns = max(self.settled_ns, start_ns + port.plan.latch_ns)
                self._watcher(port.plan, start_ns, buffer)
        return min(next_ns, self._review_ns)
