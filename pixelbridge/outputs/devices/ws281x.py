"""Opens PWM or PCM through rpi_ws281x 5.0.0, and finds the DMA buffer in its private device struct.

The library sets up clock, pins and DMA. Its own encoder has three symbols a bit, too few for most of our
chips. With both LED counts set to 0 after init, `ws2811_render` starts DMA and leaves the buffer alone.
"""

import ctypes
import mmap
import os
from contextlib import ExitStack
from ctypes import POINTER, c_int, c_size_t, c_uint, c_uint8, c_uint32, c_uint64, c_void_p
from dataclasses import dataclass
from functools import cache
from importlib import metadata, util
from pathlib import Path

from pixelbridge.errors import DeviceError
from pixelbridge.outputs import boards
from pixelbridge.outputs._device import Device
from pixelbridge.outputs.devices import dma, lock, registers, revisions
from pixelbridge.outputs.devices._library import LibraryDevice

VERSION = "5.0.0"
_MODES = {"pwm": 1, "pcm": 2}
_CONTROL_BLOCK_BYTES = 32
_TRANSFER_LENGTH_OFFSET = 12
_DMA_RESET, _DMA_DEBUG_OFFSET, _DMA_ERROR_FLAGS = 1 << 31, 32, 0b111
_OUT_OF_MEMORY = -2
_NEEDS_ROOT = "It needs root: run with sudo, or use `pixelbridge service install`."
_REINSTALL = f"Install the version that pixelbridge needs: pip install --force-reinstall rpi_ws281x=={VERSION}"


class Channel(ctypes.Structure):
    _fields_ = (
        ("gpio", c_int),
        ("invert", c_int),
        ("count", c_int),
        ("strip_type", c_int),
        ("leds", c_void_p),
        ("brightness", c_uint8),
        ("shifts", c_uint8 * 4),
        ("gamma", c_void_p),
    )


class PrivateDevice(ctypes.Structure):
    _fields_ = (
        ("mode", c_int),
        ("buffer", c_void_p),
        ("dma", c_void_p),
        ("pwm", c_void_p),
        ("pcm", c_void_p),
        ("spi_fd", c_int),
        ("control_block", c_void_p),
        ("control_block_bus_address", c_uint32),
        ("gpio", c_void_p),
        ("clock", c_void_p),
        ("mailbox_fd", c_int),
        ("memory_handle", c_uint),
        ("bus_address", c_uint),
        ("mapping_bytes", c_uint),
        ("mapping", c_void_p),
        ("max_count", c_int),
    )


class Instance(ctypes.Structure):
    _fields_ = (
        ("render_wait_us", c_uint64),
        ("device", POINTER(PrivateDevice)),
        ("hardware", c_void_p),
        ("frequency_hz", c_uint32),
        ("dma_channel", c_int),
        ("channels", Channel * 2),
    )


def channel_bytes(leds: int, frequency_hz: int) -> int:
    """The library's buffer for one channel: 96 symbols an LED and 55 us, rounded to 8 bytes and 8 more."""
    symbols = 96 * leds + 55 * 3 * frequency_hz // 1_000_000
    return symbols // 64 * 8 + 8


@cache
def load_library() -> ctypes.CDLL:
    """The package's C extension as a plain library, since its Python calls hold the GIL."""
    spec = util.find_spec("_rpi_ws281x")
    if spec is None or spec.origin is None or metadata.version("rpi_ws281x") != VERSION:
        raise DeviceError(f"rpi_ws281x {VERSION} is not installed. {_REINSTALL}")
    library = ctypes.CDLL(spec.origin)
    library.ws2811_get_return_t_str.restype = ctypes.c_char_p
    return library


def _open_memory() -> int:
    # The library would find a lack of permission too, but print its own complaint at every retry.
    try:
        return os.open("/dev/mem", os.O_RDWR | os.O_CLOEXEC)
    except OSError as error:
        raise DeviceError(f"Cannot open /dev/mem for pwm or pcm: {error.strerror}. {_NEEDS_ROOT}") from None


def _close(instance: Instance, in_use: Path | None) -> None:
    """In place of `ws2811_fini`, which has three faults.

    It waits for ever on a stalled DMA. It drops a pin that idles high. And on 64 bits it cuts each address
    to 32 before it unmaps it, which can take away a piece of Python's heap.
    """
    library, libc, private = load_library(), ctypes.CDLL(None), instance.device.contents
    if not dma.is_held(in_use):
        c_uint32.from_address(private.dma).value = _DMA_RESET
        c_uint32.from_address(private.dma + _DMA_DEBUG_OFFSET).value = _DMA_ERROR_FLAGS  # they outlast an init
    for block in (private.dma, private.pwm or private.pcm, private.gpio, private.clock):
        libc.munmap(c_void_p(block - block % mmap.PAGESIZE), c_size_t(mmap.PAGESIZE))
    libc.munmap(c_void_p(private.mapping), c_size_t(private.mapping_bytes))
    library.mem_unlock(private.mailbox_fd, c_uint(private.memory_handle))
    library.mem_free(private.mailbox_fd, c_uint(private.memory_handle))
    _free(instance)


def _free(instance: Instance) -> None:
    private = instance.device.contents
    if private.mailbox_fd > 0:
        os.close(private.mailbox_fd)
    private.mailbox_fd = -1  # or the library would unmap, too
    load_library().ws2811_cleanup(ctypes.byref(instance))


@dataclass(frozen=True)
class LibrarySpec:
    driver: str
    pins: tuple[tuple[int, bool] | None, ...]  # for each channel in use: its GPIO, and whether it idles high
    frequency_hz: int
    leds: int
    symbol_ns: float

    @property
    def buffer_bytes(self) -> int:
        return channel_bytes(self.leds, self.frequency_hz) * (2 if self.driver == "pwm" else 1)

    def open(self) -> Device:
        library = load_library()
        board = boards.detect()
        if board is None or self.driver not in board.drivers:
            raise DeviceError(f"{self.driver} runs on a Raspberry Pi 0 to 4. Without a Pi, add --simulate.")
        with ExitStack() as stack:
            memory_fd = _open_memory()
            stack.callback(os.close, memory_fd)
            lock.take(memory_fd, self.driver)
            dma_channel, in_use = dma.claim(board, memory_fd)
            revisions.make_known(library)
            instance = self._init(library, dma_channel)
            stack.callback(_close, instance, in_use)
            private = instance.device.contents
            pins = dict(filter(None, self.pins))
            shifter = registers.Shifter(self.driver, private.pwm or private.pcm, private.clock, private.gpio, pins)
            stack.callback(shifter.give_pins_back)
            shifter.finish_setting_up()
            return LibraryDevice(
                instance=ctypes.addressof(instance),
                render=ctypes.cast(library.ws2811_render, c_void_p).value or 0,
                control_block=private.control_block,
                buffer=private.buffer,
                dma=private.dma,
                in_use_fd=stack.enter_context(in_use.open()).fileno() if in_use else -1,
                byte_ns=8 * self.symbol_ns / (2 if self.driver == "pwm" else 1),
                settings=shifter.settings(),
                gap_flags=shifter.gap_flags(),
                release=stack.pop_all().close,
            )

    def _init(self, library: ctypes.CDLL, dma_channel: int) -> Instance:
        instance = Instance(frequency_hz=self.frequency_hz, dma_channel=dma_channel)
        for channel, pin in zip(instance.channels, self.pins, strict=True):
            if pin:
                channel.gpio, channel.invert = pin
                channel.count = self.leds
        if status := library.ws2811_init(ctypes.byref(instance)):
            if instance.device:  # some failures leave the mailbox open, and retries would use up descriptors
                _free(instance)
            raise DeviceError(self._explain(status, library.ws2811_get_return_t_str(status).decode()))
        if not self._layout_holds(instance.device.contents):
            library.ws2811_fini(ctypes.byref(instance))
            raise DeviceError(f"rpi_ws281x does not have the layout of version {VERSION}. {_REINSTALL}")
        for channel in instance.channels:
            channel.count = 0
        return instance

    def _layout_holds(self, private: PrivateDevice) -> bool:
        return (
            private.mode == _MODES[self.driver]
            and private.max_count == self.leds
            and private.control_block == private.mapping
            and private.buffer == private.control_block + _CONTROL_BLOCK_BYTES
            and c_uint32.from_address(private.control_block + _TRANSFER_LENGTH_OFFSET).value == self.buffer_bytes
        )

    def _explain(self, status: int, reason: str) -> str:
        if status == _OUT_OF_MEMORY:
            mend = "Its buffer is GPU memory: raise gpu_mem in /boot/firmware/config.txt and reboot."
        else:
            mend = "Run `pixelbridge doctor` on this patch to see what the board lacks."
        return f"rpi_ws281x cannot start {self.driver}: {reason}. {mend}"
