"""The frame path for a rig, put together: one receiver and a port for each driver. It does no I/O."""

from collections.abc import Callable
from dataclasses import dataclass

from pixelbridge.bridge.merge import _control
from pixelbridge.bridge.merge._feed import Feed
from pixelbridge.bridge.merge._receiver import Receiver
from pixelbridge.bridge.ports._port import Port
from pixelbridge.bridge.ports._strip_state import StripState
from pixelbridge.bridge.ports._tap import Tap
from pixelbridge.outputs._device import SimulatedDevice
from pixelbridge.outputs.drivers import DRIVERS
from pixelbridge.outputs.plan import FittedStrip, PortPlan
from pixelbridge.outputs.wave import Scanout
from pixelbridge.patch._budget import Budget
from pixelbridge.patch.plan import OnLoss, OutputPlan, SlotRun
from pixelbridge.patch.sheet import ddp_runs
from pixelbridge.rig.compile import Rig

Watcher = Callable[[PortPlan, int, bytes], None]
"""Gets each buffer that a port has sent, and when it started, counted from the start of the run."""

WHOLE_BUFFER = 1 << 30


@dataclass(frozen=True)
class Setup:
    """A rig with its ports, by driver."""

    rig: Rig
    ports: dict[str, Port]

    def find(self, output: str) -> tuple[Port, int] | None:
        """The output's port, and its strip there."""
        for port in self.ports.values():
            for index, strip in enumerate(port.plan.strips):
                if strip.name == output:
                    return port, index
        return None


class FramePath:
    def __init__(self, rig: Rig, *, tap_bytes: int | None = None) -> None:
        """With `tap_bytes`, each port gets a tap that keeps up to so much of every buffer."""
        self.receiver = Receiver()
        self._tap_bytes = tap_bytes
        self._supplies: dict[str, Budget] = {}
        self.setup = Setup(rig, {})
        self.switch(self.prepare(rig))

    def prepare(self, rig: Rig) -> Setup:
        """Builds what a new rig needs, and keeps each port that it leaves unchanged. Changes nothing yet."""
        return Setup(rig, {plan.driver: self._port(rig, plan) for plan in rig.ports})

    def tighten_supplies(self, rig: Rig) -> set[str]:
        """Lowers the budgets that a coming rig lowers, and returns their names.

        Its constant-mode chips light with their first frame, so the others must have dimmed by then.
        """
        running = self.setup.rig
        lowered = {name for name, ua in running.supply_budgets_ua.items() if rig.supply_budgets_ua.get(name, ua) < ua}
        for name in lowered:
            self._supply(name).set_budget(rig.supply_budgets_ua[name], _seats(running, name))
        return lowered

    def switch(self, setup: Setup) -> None:
        rig = setup.rig
        self._supplies = {name: self._supply(name) for name in rig.supply_budgets_ua}
        for name, supply in self._supplies.items():
            supply.set_budget(rig.supply_budgets_ua[name], _seats(rig, name))
        inputs = rig.patch.input
        runs: list[SlotRun] = ddp_runs(list(rig.outputs.values())) if "ddp" in inputs.protocols else []
        _control.route(self.receiver, inputs, [port.feed for port in setup.ports.values()], runs, _forgetful(rig))
        self.setup = setup

    def _supply(self, name: str) -> Budget:
        return self._supplies.setdefault(name, Budget())

    def _port(self, rig: Rig, plan: PortPlan) -> Port:
        outputs = rig.outputs_on(plan)
        old = self.setup.ports.get(plan.driver)
        if old and old.plan == plan and old.outputs == outputs:
            return old
        universes = tuple(sorted({universe for output in outputs for universe in output.universes}))
        feed = old.feed if old and old.feed.universes == universes else Feed(universes)
        pages = feed.pages
        states = [
            StripState(
                output,
                pages,
                plan.frame_ns,
                self._supply(output.power.supply) if output.power.supply else None,
                (strip.gpio, list(DRIVERS).index(plan.driver), plan.strip_latch_ns(index)),
                _current_sent_ns(old, strip, output),
            )
            for index, (strip, output) in enumerate(zip(plan.strips, outputs, strict=True))
        ]
        tap = None if self._tap_bytes is None else Tap(min(self._tap_bytes, plan.buffer_bytes))
        return Port(plan, outputs, states, feed, tap, starts_black=not self.setup.ports)


def _seats(rig: Rig, supply: str) -> list[int]:
    strips = (strip for plan in rig.ports for strip in plan.strips)
    return [strip.gpio for strip in strips if rig.outputs[strip.name].power.supply == supply]


def _forgetful(rig: Rig) -> set[int]:
    """The universes whose look ends with their last source, and so must not come back with a shorter one."""
    outputs = (output for output in rig.outputs.values() if output.loss.action is not OnLoss.HOLD)
    return {run.universe for output in outputs for run in output.pixel_runs}


def _current_sent_ns(old: Port | None, strip: FittedStrip, output: OutputPlan) -> int | None:
    """When this strip last had these currents, so that a reload does not cost it a frame."""
    if old:
        for was, before, state in zip(old.plan.strips, old.outputs, old.states, strict=True):
            if was == strip and before.power.runs == output.power.runs:
                return state.current_sent_ns
    return None


def simulated_device(plan: PortPlan) -> SimulatedDevice:
    # As large as the real device's buffer, which may outlive this plan.
    size = max(plan.buffer_bytes, plan.device.buffer_bytes)
    return SimulatedDevice(size, plan.frame_ns if isinstance(plan.wave, Scanout) else 0)


def first_rest_ns(plan: PortPlan) -> int:
    """How long a newly opened port idles before its first frame."""
    return max(strip.chip.reset_ns for strip in plan.strips)
