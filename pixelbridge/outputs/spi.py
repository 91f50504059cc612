"""SPI through spidev: a one-wire chip on MOSI, or a clocked chip on MOSI and SCLK."""

import ctypes
import math
import struct
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from pixelbridge.encoders import serial
from pixelbridge.encoders.pulses import Pulses
from pixelbridge.errors import DeviceError
from pixelbridge.outputs import fitting, kernel
from pixelbridge.outputs._device import Device, TransferDevice
from pixelbridge.outputs.boards import Board
from pixelbridge.outputs.plan import PortPlan, Strip
from pixelbridge.outputs.wave import ClockedBytes, ShiftedWords, Wave

DATA_PIN, CLOCK_PIN = 10, 11
NODE = "/dev/spidev0.0"
BUFSIZ_FILE = "/sys/module/spidev/parameters/bufsiz"
DEFAULT_BUFSIZ = 4096
BUFSIZ_OPTION = "spidev.bufsiz=65536"
MIN_BYTES = 96  # shorter transfers go without DMA, and have gaps between bytes
MAX_BYTES = 65532  # longer ones are split, with a gap
_MAGIC = "k"
_MESSAGE, _MODE, _BITS_PER_WORD, _MAX_SPEED = 0, 1, 3, 4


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


def read_bufsiz(root: Path = Path("/")) -> int | None:
    try:
        return int((root / BUFSIZ_FILE.lstrip("/")).read_text())
    except (OSError, ValueError):
        return None


@dataclass(frozen=True)
class SpiSpec:
    speed_hz: int
    buffer_bytes: int

    def check_bufsiz(self) -> None:
        bufsiz = read_bufsiz()
        # spidev rounds a transfer up to the DMA alignment, 128 bytes on arm64, before it compares.
        if bufsiz is not None and self.buffer_bytes + -self.buffer_bytes % 128 > bufsiz:
            raise DeviceError(
                f"A frame takes {self.buffer_bytes} bytes, but spidev's bufsiz is {bufsiz}. "
                f"Add {BUFSIZ_OPTION} to the line in /boot/firmware/cmdline.txt and reboot."
            )

    def open(self) -> Device:
        with kernel.opened(
            NODE,
            group="spi",
            if_missing="Add dtparam=spi=on to /boot/firmware/config.txt and reboot.",
            if_refused="Check that no overlay in /boot/firmware/config.txt uses SPI0.",
        ) as (fd, stack):
            self.check_bufsiz()
            kernel.write_ioctl(fd, _MAGIC, _MODE, bytes([0]))
            kernel.write_ioctl(fd, _MAGIC, _BITS_PER_WORD, bytes([8]))
            kernel.write_ioctl(fd, _MAGIC, _MAX_SPEED, struct.pack("I", self.speed_hz))
            buffer = ctypes.create_string_buffer(self.buffer_bytes)
            transfer = Transfer(tx_buf=ctypes.addressof(buffer), speed_hz=self.speed_hz, bits_per_word=8)
            request = kernel.request_number(kernel.WRITE, _MAGIC, _MESSAGE, ctypes.sizeof(transfer))
            return TransferDevice(fd, request, transfer, Transfer.len.offset, buffer, True, stack.pop_all().close)


def plan_spi(strips: Sequence[Strip], board: Board) -> PortPlan:
    (strip,) = strips
    return _plan_one_wire(strip, board) if strip.chip.timing else _plan_clocked(strip, board)


def _whole_words(size: float) -> int:
    return 4 * math.ceil(size / 4)


def _plan_one_wire(strip: Strip, board: Board) -> PortPlan:
    divider_of = {1e9 * divider / board.core_hz: divider for divider in range(4, board.core_hz // 500_000, 2)}
    fits = [fit for (fit,) in serial.fits([strip.timing], divider_of)]
    if not fits:
        raise fitting.no_clock("spi", [strip], lambda _: False)

    def lead_bytes(fit: Pulses) -> int:
        # MOSI may rest high before a transfer, so the reset comes first.
        return _whole_words(strip.chip.reset_ns / (8 * fit.tick_ns))

    def size(some: Strip, fit: Pulses) -> int:
        return max(MIN_BYTES, lead_bytes(fit) + _whole_words(some.frame_bytes * fit.period_ticks + 1))

    def cost(fit: Pulses) -> tuple[object, ...]:
        # A Pi 5 may pause between words; with 4 or 8 symbols a bit the pause falls where the line rests.
        may_tear = board.name == "pi5" and 8 % fit.period_ticks != 0
        needs_option = size(strip, fit) > DEFAULT_BUFSIZ
        return serial.slowness([strip.timing], [fit]), may_tear, needs_option, serial.cost([fit])

    fit = min((fit for fit in fits if size(strip, fit) <= MAX_BYTES), key=cost, default=None)
    if fit is None:
        raise fitting.too_long("spi", [strip], lambda some: any(size(some[0], fit) <= MAX_BYTES for fit in fits))
    wave = ShiftedWords(fit.tick_ns, 1, "big")
    encoded = serial.SerialStrip(strip.frame_bytes, fit, lead_bytes(fit) // 4)
    return _port(strip, board, wave, encoded, divider_of[fit.tick_ns], size(strip, fit))


def _plan_clocked(strip: Strip, board: Board) -> PortPlan:
    def size(some: Strip) -> int:
        return _whole_words(some.frame_bytes)

    if size(strip) > MAX_BYTES:
        raise fitting.too_long("spi", [strip], lambda some: size(some[0]) <= MAX_BYTES)
    divider = 2 * math.ceil(board.core_hz / strip.chip.clock_hz / 2)
    wave = ClockedBytes(1e9 * divider / board.core_hz)
    return _port(strip, board, wave, serial.SerialStrip(strip.frame_bytes, None, 0), divider, size(strip))


def _port(strip: Strip, board: Board, wave: Wave, encoded: serial.SerialStrip, divider: int, size: int) -> PortPlan:
    byte_ns = 8e9 * divider / board.core_hz
    lead_ns = 4 * encoded.first_word * byte_ns
    ends = fitting.ends_ns([encoded.frame_bytes], [encoded.pulses], lead_ns) if encoded.pulses else [size * byte_ns]
    latch_ns = fitting.latch_ns([strip], ends)
    return PortPlan(
        driver="spi",
        strips=(strip.fitted(0, encoded.pulses),),
        wave=wave,
        buffer_bytes=size,
        frame_ns=math.ceil(size * byte_ns) if encoded.pulses else latch_ns,
        latch_ns=latch_ns,
        keep_alive_ns=fitting.keep_alive_ns([strip], ends, lead_ns),
        encoder=serial.SerialSpec((encoded,), size, 1, "big"),
        # The kernel rounds the divider up, so asking for a hair more than we want gives exactly it.
        device=SpiSpec(math.ceil(board.core_hz / divider), size),
        config_lines=("dtparam=spi=on", *(board.core_lines if encoded.pulses else ())),
        kernel_options=(BUFSIZ_OPTION,) if size > DEFAULT_BUFSIZ else (),
    )
