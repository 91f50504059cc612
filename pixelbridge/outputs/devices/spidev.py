"""Opens SPI through spidev. Layouts follow the kernel's linux/spi/spidev.h."""

import ctypes
import struct
from dataclasses import dataclass

from pixelbridge.errors import DeviceError
from pixelbridge.outputs import boards
from pixelbridge.outputs._device import Device
from pixelbridge.outputs.devices import kernel
from pixelbridge.outputs.devices._transfer import SpiDevice

NODE = "/dev/spidev0.0"
DEFAULT_BUFSIZ = 4096
BUFSIZ_OPTION = "spidev.bufsiz=65536"
MIN_BYTES = 96  # shorter transfers go without DMA, and have gaps between bytes
_MAGIC = "k"
_MESSAGE, _MODE, _BITS_PER_WORD, _MAX_SPEED = 0, 1, 3, 4
_PROBE_S = 0.008
_PAUSE_SHARE = 0.25  # pauses between bytes of up to two clocks are not taken for a slow clock


class Transfer(ctypes.Structure):
    """struct spi_ioc_transfer"""

    _fields_ = (
        ("tx_buf", ctypes.c_uint64),
        ("rx_buf", ctypes.c_uint64),
        ("len", ctypes.c_uint32),
        ("speed_hz", ctypes.c_uint32),
        ("delay_usecs", ctypes.c_uint16),
        ("bits_per_word", ctypes.c_uint8),
        ("unused", ctypes.c_uint8 * 5),
    )


def aligned(size: int) -> int:
    """What spidev compares with bufsiz: a transfer rounded up to the DMA alignment, 128 bytes on arm64."""
    return size + -size % 128


@dataclass(frozen=True)
class SpiSpec:
    speed_hz: int
    buffer_bytes: int
    may_pause: bool

    def check_bufsiz(self) -> None:
        bufsiz = boards.read_bufsiz()
        if bufsiz is not None and aligned(self.buffer_bytes) > bufsiz:
            raise DeviceError(
                f"A frame takes {self.buffer_bytes} bytes, but spidev's bufsiz is {bufsiz}. "
                f"Add {BUFSIZ_OPTION} to the line in /boot/firmware/cmdline.txt and reboot."
            )

    def open(self) -> Device:
        with kernel.opened(
            "spi",
            NODE,
            group="spi",
            if_missing="Add dtparam=spi=on to /boot/firmware/config.txt and reboot.",
            if_refused="Check that no overlay in /boot/firmware/config.txt uses SPI0.",
        ) as (fd, stack):
            self.check_bufsiz()
            kernel.write_ioctl(fd, _MAGIC, _MODE, bytes([0]))
            kernel.write_ioctl(fd, _MAGIC, _BITS_PER_WORD, bytes([8]))
            kernel.write_ioctl(fd, _MAGIC, _MAX_SPEED, struct.pack("I", self.speed_hz))
            most = min(int(_PROBE_S * self.speed_hz / 8), boards.read_bufsiz() or DEFAULT_BUFSIZ)
            probes = max(MIN_BYTES, most - most % 128), MIN_BYTES
            buffers = [ctypes.create_string_buffer(size) for size in (self.buffer_bytes, *probes)]
            calls = [Transfer(ctypes.addressof(each), 0, len(each), self.speed_hz, bits_per_word=8) for each in buffers]
            request = kernel.request_number(kernel.WRITE, _MAGIC, _MESSAGE, ctypes.sizeof(Transfer))
            probes_ns = [round(8e9 * size / self.speed_hz) for size in probes]
            pause_share = _PAUSE_SHARE if self.may_pause else 0
            release = stack.pop_all().close
            return SpiDevice(fd, request, calls, buffers, Transfer.len.offset, probes_ns, release, pause_share)
