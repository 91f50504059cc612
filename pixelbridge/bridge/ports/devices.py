"""Gives a port its device, real or simulated."""

from pixelbridge.outputs._device import Device, SimulatedDevice
from pixelbridge.outputs.plan import PortPlan
from pixelbridge.outputs.wave import Scanout


def simulated_device(plan: PortPlan) -> SimulatedDevice:
    # As large as the real device's buffer, which may outlive this plan.
    size = max(plan.buffer_bytes, plan.device.buffer_bytes)
    return SimulatedDevice(size, plan.frame_ns if isinstance(plan.wave, Scanout) else 0)


def rest_first(device: Device, plan: PortPlan, now_ns: int) -> None:
    """Has a newly opened device idle for a reset before its first frame."""
    device.rest_until(now_ns + max(strip.chip.reset_ns for strip in plan.strips))
