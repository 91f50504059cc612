"""Whether the running Pi holds its core clock still. SPI counts that clock, and a Pi lowers it when idle."""

from collections.abc import Callable
from functools import cache

from pixelbridge.errors import DeviceError
from pixelbridge.outputs.devices import firmware
from pixelbridge.outputs.plan import PortPlan
from pixelbridge.system.boot import BootFiles
from pixelbridge.system.machine import Machine

# Idle and busy, by default. A Pi 1 and a Pi 2 never go above idle.
_USUAL_MHZ = {"pi1": (250, 250), "pi2": (250, 250), "pi4": (200, 500)}
_OTHERS_MHZ = 250, 400
_MEND = "Run `sudo pixelbridge service install --mend-boot`, or add the lines from `pixelbridge doctor`; then reboot."


def range_mhz(machine: Machine, setting: Callable[[str], int | None]) -> tuple[int, int]:
    """The lowest and the highest core clock that these settings of config.txt allow."""
    idle, busy = _USUAL_MHZ.get(machine.filters[-1], _OTHERS_MHZ)
    busy = (
        setting("core_freq") or setting("gpu_freq") or (550 if idle == 200 and setting("hdmi_enable_4kp60") else busy)
    )
    idle = setting("core_freq_min") or idle
    is_fixed = setting("force_turbo") or setting("core_freq_fixed")
    return busy if is_fixed else min(idle, busy), busy


def range_in_file_mhz(machine: Machine, boot: BootFiles) -> tuple[int, int]:
    return range_mhz(machine, lambda key: int(value) if (value := boot.value(key) or "").isdecimal() else None)


@cache
def boot_files() -> BootFiles:
    """As the bridge found them at its start. A later edit changes no clock before the next boot."""
    return BootFiles(Machine())


def check(plan: PortPlan) -> str | None:
    """Returns a warning if the port's pulses may drift. Raises a DeviceError if that could set a chip's current."""
    if not plan.counts_core_clock or not (machine := Machine()).detected:
        return None
    if firmware.setting("core_freq") is not None:
        idle, busy = range_mhz(machine, firmware.setting)
    elif (boot := boot_files()).found:
        idle, busy = range_in_file_mhz(machine, boot)
    else:
        boot_files.cache_clear()  # the next try may find the boot partition mounted
        cause = f"spi counts the core clock. Whether it is held is unknown, since {boot.config_path} cannot be read."
        return _refuse_or_warn(plan, cause, "Pixels may flicker.", "Mount the boot partition, readable to all.")
    if idle == busy:
        return None
    cause = f"spi counts the core clock, which is not held: it moves between {idle} and {busy} MHz."
    return _refuse_or_warn(plan, cause, "Pixels will flicker or flash white.", _MEND)


def _refuse_or_warn(plan: PortPlan, cause: str, effect: str, mend: str) -> str:
    if plan.takes_current:
        strip = plan.strips[0]
        raise DeviceError(
            f'{cause} "{strip.name}" gets no data, since a {strip.chip.name} could read wrong pulses as its '
            f"highest current. {mend}"
        )
    return f"{cause} {effect} {mend}"
