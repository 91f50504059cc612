"""A Raspberry Pi for `pixelbridge run`, put under it with LD_PRELOAD. It needs gcc, and not pytest.

A device is in a state while the file DEVICE.STATE exists in the stand-in's directory:

    spi, pio, memory,
    mailbox             missing, denied     the node will not open
    spi, pio, pwm, pcm  failing, blocked    a frame fails, or does not end; spi and pio then make DEVICE.waiting
    pio                 taken               no state machine is free
    pio                 synchronous         a call returns when its frame has left, as in older kernels
    mailbox             full                the GPU has no memory left
    spi                 pausing             the clock stops for one cycle after each byte, as a Pi 5's may
    pwm, pcm            meddled             another program has been at the registers, so a frame may be cut short
    dma0 to dma14       held                the kernel has this channel; `hold_dma` tells sysfs too

For these states the file holds a number:

    core                mhz                 the core clock; without it, the lowest that the firmware allows
    pwm, pcm, pio       stretch             a wrong clock multiplies every time by this
    pwm, pcm, pio       dma-latency         DMA answers this many nanoseconds late
    spi, pio            late                a busy machine returns from each call half to all of so many ms late

The folder `root` holds the Pi's own files, such as config.txt.

The file `complaints` gets a line for each thing that real hardware would take badly.
"""

import os
import subprocess
import tempfile
from collections import namedtuple
from functools import cache
from pathlib import Path

HERE = Path(__file__).parent
_Model = namedtuple("_Model", "processor revision core_mhz oscillator_hz registers_mib dma_mask held_dma")
# The mask is the device tree's. Linux hands its channels out from 2 up, and the usual drivers take five.
MODELS = {
    "pi0": _Model("bcm2835", 0x9000C1, 250, 19_200_000, 0x200, 0x7F35, (2, 4, 5, 8, 9)),
    "pi3": _Model("bcm2837", 0xA02082, 250, 19_200_000, 0x3F0, 0x7F35, (2, 4, 5, 8, 9)),
    "pi4": _Model("bcm2711", 0xC03114, 500, 54_000_000, 0xFE0, 0x07F5, (2, 4, 5, 6, 7)),
    "pi5": _Model("bcm2712", 0xD04170, 200, 0, 0, 0, ()),
}
_DMA_CONTROLLER = "sys/bus/platform/devices/3f007000.dma-controller"


@cache
def _built():
    """The library, and its directory, which lasts as long as this process."""
    directory = tempfile.TemporaryDirectory(prefix="stand-in-pi-")
    library = Path(directory.name) / "pi.so"
    sources = [HERE / name for name in ("pi.c", "spidev.c", "pio.c", "bcm.c")]
    subprocess.run(["gcc", "-O2", "-Wall", "-shared", "-fPIC", "-o", library, *sources, "-ldl", "-pthread"], check=True)
    return library, directory


def write(directory, path, content):
    """One of the Pi's own files."""
    file = Path(directory, "root", path)
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_bytes(content.encode() if isinstance(content, str) else content)


def set_revision(directory, processor, revision):
    write(directory, "proc/device-tree/compatible", f"raspberrypi,model-b\0brcm,{processor}\0")
    write(directory, "proc/cpuinfo", f"Revision\t: {revision:04x}\n")
    write(directory, "proc/device-tree/system/linux,revision", revision.to_bytes(4))


def hold_dma(directory, board, channel, held=True):
    """sysfs numbers the channels of the mask from 0, but for channel 0, which Raspberry Pi's kernel keeps apart."""
    index = (MODELS[board].dma_mask & (1 << channel) - 2).bit_count()
    write(directory, f"{_DMA_CONTROLLER}/dma/dma0chan{index}/in_use", f"{held:d}\n")
    if held:
        Path(directory, f"dma{channel}.held").touch()


def stand_in_pi(directory, board="pi4", *, bufsiz=65536, records=False, revision=None, core_mhz=None):
    """The variables to add to a command's environment. With no `board` the machine is not a Pi.

    With `records`, the file gpio.N grows by each buffer that pin N puts out. `core_mhz` is the lowest and the
    highest core clock that the Pi was started with; without it, the clock is held.
    """
    directory = Path(directory).resolve()
    library = str(_built()[0])
    settings = {"PI": directory, "LIBRARY": library, "BUFSIZ": bufsiz, "RECORDS": int(records)}
    write(directory, "sys/module/spidev/parameters/bufsiz", f"{bufsiz}\n")
    if board:
        model = MODELS[board]
        idle, busy = core_mhz or (model.core_mhz, model.core_mhz)
        set_revision(directory, model.processor, revision or model.revision)
        write(directory, "boot/firmware/config.txt", f"core_freq={busy}\ncore_freq_min={idle}\n")
        write(directory, f"{_DMA_CONTROLLER}/of_node/brcm,dma-channel-mask", model.dma_mask.to_bytes(4))
        for channel in range(1, 15):
            if model.dma_mask >> channel & 1:
                hold_dma(directory, board, channel, channel in model.held_dma)
        settings |= {"CORE_FREQ": busy, "CORE_FREQ_MIN": idle, "DMA_MASK": model.dma_mask}
        settings |= {"OSCILLATOR_HZ": model.oscillator_hz, "REGISTERS_MIB": model.registers_mib}
    return {
        "LD_PRELOAD": library,
        "PYTHONPATH": os.pathsep.join(filter(None, [str(HERE / "guard"), os.environ.get("PYTHONPATH")])),
        **{f"STAND_IN_{name}": str(value) for name, value in settings.items()},
    }
