"""A rig with its ports built, ready to run."""

from dataclasses import dataclass
from functools import cached_property

from pixelbridge.bridge.ports._port import Port
from pixelbridge.patch.plan import OutputPlan
from pixelbridge.rig.compile import Rig


@dataclass(frozen=True)
class BuiltRig:
    rig: Rig
    ports: dict[str, Port]  # by driver

    @cached_property
    def gpio_of(self) -> dict[str, int]:
        """Each output's pin, by its name."""
        return {strip.name: strip.gpio for port in self.ports.values() for strip in port.plan.strips}

    @cached_property
    def outputs(self) -> dict[int, OutputPlan]:
        """By pin, in the file's order."""
        return {self.gpio_of[name]: plan for name, plan in self.rig.outputs.items() if name in self.gpio_of}

    @cached_property
    def port_of(self) -> dict[int, Port]:
        """By pin."""
        return {gpio: port for port in self.ports.values() for gpio in port.states}
