"""Chooses a DMA channel for pwm or pcm that neither the firmware, the kernel nor another bridge holds.

The device tree's mask says which channels the firmware leaves to Linux. Linux hands those out from the lowest
up and lets no program reserve one, so the highest free one is the safest.
"""

from contextlib import suppress
from pathlib import Path

from pixelbridge.errors import DeviceError
from pixelbridge.outputs.boards import Board
from pixelbridge.outputs.devices import lock

# On a Pi 4, channels 11 to 14 are of a kind that rpi_ws281x cannot program, and another controller has them.
_USUAL_MASK = {"pi3": 0x7F35, "pi4": 0x07F5}
_HIGHEST = {"pi3": 14, "pi4": 10}
_LOWEST = 6  # the SD card gets one below it, and sharing that has ruined file systems
NONE_FREE = (
    "The kernel holds the DMA channels that pwm and pcm could use. "
    'Turn off sound or a spare SPI bus in /boot/firmware/config.txt and reboot, or use driver = "spi".'
)


def kernel_channels(board: Board, root: Path = Path("/")) -> dict[int, Path | None]:
    """The channels that may be used, from the best, each with the file that says whether the kernel holds it."""
    mask, files = _USUAL_MASK[board.name], []
    for controller in (root / "sys/bus/platform/devices").glob("*007000.dma*"):
        for entry in controller.glob("of_node/*dma-channel-mask"):
            mask = int.from_bytes(entry.read_bytes()[:4], "big")
        files = sorted(controller.glob("dma/dma*chan*/in_use"), key=lambda file: int(file.parent.name.split("chan")[1]))
    # sysfs counts from 0 through the mask, but only some kernels list channel 0. So match them from the top.
    numbers = [number for number in range(_HIGHEST[board.name], _LOWEST - 1, -1) if mask >> number & 1]
    return {number: files.pop() if files else None for number in numbers}


def is_held(in_use: Path | None) -> bool:
    with suppress(OSError):
        return in_use is not None and in_use.read_text().strip() != "0"
    return False


def claim(board: Board, memory_fd: int) -> tuple[int, Path | None]:
    """One of `kernel_channels`. Other bridges keep off it for as long as `memory_fd` is open."""
    for number, in_use in kernel_channels(board).items():
        if not is_held(in_use) and lock.try_take(memory_fd, f"dma{number}"):
            return number, in_use
    raise DeviceError(NONE_FREE)
