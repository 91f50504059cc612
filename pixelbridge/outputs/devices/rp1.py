"""Sets up a state machine through /dev/pio0. Layouts follow the kernel's misc/rp1_pio_if.h."""

import ctypes
import struct
import time
from contextlib import suppress
from dataclasses import dataclass
from enum import Enum

from pixelbridge.outputs._device import Device
from pixelbridge.outputs.devices import kernel
from pixelbridge.outputs.devices._transfer import PioDevice

NODE = "/dev/pio0"
BOOTLOADER_UPDATE = "sudo rpi-eeprom-update -a"
_MAGIC = chr(102)
_XFER_DATA32 = 2
_ANY_ORIGIN = 0xFFFF
_TO_STATE_MACHINE = 0
_PIO_FUNCTION = 7
_BUFFERS = 1  # with more, old frames would queue in the kernel ahead of the newest
_DMA_DELAY_S = 0.005  # how long after its call a frame may start
_JOIN_TX, _SHIFT_RIGHT, _AUTOPULL = 1 << 30, 1 << 19, 1 << 17
# Ask for data at four words in the FIFO. Kernels of 2026 wait until it is empty, and late data then breaks a pulse.
_DMA_CONTROL = 1 << 31 | 2 << 7 | 4
_PROBE_NS = 8_000_000


class Call(Enum):
    """An ioctl's number and its arguments in `struct` notation; the same on 32 and 64 bits."""

    SM_CONFIG_XFER32 = 3, "HHII"
    ADD_PROGRAM = 11, "HH32H"
    SM_CLAIM = 20, "H"
    SM_INIT = 30, "HHIIII"
    SM_CLEAR_FIFOS = 33, "H"
    SM_SET_PINS = 35, "HxxII"
    SM_SET_PINDIRS = 36, "HxxII"
    SM_SET_ENABLED = 37, "HBx"
    SM_SET_DMACTRL = 43, "HBxI"
    GPIO_SET_FUNCTION = 51, "HH"
    GPIO_SET_OUTOVER = 53, "HH"

    def __call__(self, fd: int, *arguments: int) -> int:
        number, layout = self.value
        return kernel.write_ioctl(fd, _MAGIC, number, struct.pack(layout, *arguments))


class Transfer(ctypes.Structure):
    """struct rp1_pio_sm_xfer_data32_args"""

    _fields_ = (
        ("sm", ctypes.c_uint16),
        ("dir", ctypes.c_uint16),
        ("data_bytes", ctypes.c_uint32),
        ("data", ctypes.c_void_p),
    )


@dataclass(frozen=True)
class PioSpec:
    pins: tuple[tuple[int, bool], ...]  # in order of GPIO, each with whether it idles high
    program: tuple[int, ...]
    wrap_top: int
    divider: int
    cycle_ns: int  # one turn of the program's loop
    cycle_words: int  # what that turn takes from the buffer
    buffer_bytes: int

    @property
    def _pin_mask(self) -> int:
        return sum(1 << gpio for gpio, _ in self.pins)

    def open(self) -> Device:
        with kernel.opened(
            "pio",
            NODE,
            group="gpio",
            if_missing="It needs a Pi 5 with a kernel and a bootloader from 2025 or later: "
            f"sudo apt full-upgrade, then {BOOTLOADER_UPDATE}, and reboot.",
            if_refused="Stop other programs that use PIO, and update the kernel: sudo apt full-upgrade.",
        ) as (fd, stack):
            machine = Call.SM_CLAIM(fd, 0)  # no mask: any that is free
            Call.SM_CONFIG_XFER32(fd, machine, _TO_STATE_MACHINE, self.buffer_bytes, _BUFFERS)
            Call.SM_SET_DMACTRL(fd, machine, True, _DMA_CONTROL)  # after the call above, which sets it too
            self._load(fd, machine)
            Call.SM_CLEAR_FIFOS(fd, machine)  # words that a killed program left would be read as a block's head
            self._take_pins(fd, machine)
            Call.SM_SET_ENABLED(fd, 1 << machine, 1)
            stack.callback(self._stop, fd, machine)
            buffer = ctypes.create_string_buffer(self.buffer_bytes)
            cycles = min(_PROBE_NS // self.cycle_ns, (self.buffer_bytes - 8) // (4 * self.cycle_words))
            buffers = buffer, self._pause(cycles), self._pause(1)
            calls = [Transfer(machine, _TO_STATE_MACHINE, len(each), ctypes.addressof(each)) for each in buffers]
            request = kernel.request_number(kernel.WRITE, _MAGIC, _XFER_DATA32, ctypes.sizeof(Transfer))
            probes_ns = cycles * self.cycle_ns, self.cycle_ns
            return PioDevice(fd, request, calls, buffers, Transfer.data_bytes.offset, probes_ns, stack.pop_all().close)

    def _pause(self, cycles: int) -> "ctypes.Array[ctypes.c_char]":
        """A buffer of one block in which no strip sends."""
        return ctypes.create_string_buffer(struct.pack("II", 0, cycles - 1), 8 + 4 * cycles * self.cycle_words)

    def _load(self, fd: int, machine: int) -> None:
        padding = [0] * (32 - len(self.program))
        origin = Call.ADD_PROGRAM(fd, len(self.program), _ANY_ORIGIN, *self.program, *padding)
        first_gpio, last_gpio = self.pins[0][0], self.pins[-1][0]
        execctrl = (origin + self.wrap_top) << 12 | origin << 7
        shiftctrl = _JOIN_TX | _SHIFT_RIGHT | _AUTOPULL  # a pull threshold of 0 means 32 bits
        pinctrl = (last_gpio - first_gpio + 1) << 20 | first_gpio
        Call.SM_INIT(fd, machine, origin, self.divider << 16, execctrl, shiftctrl, pinctrl)

    def _take_pins(self, fd: int, machine: int) -> None:
        # Setting the function may clear the override. A pin becomes an output last, at its idle level.
        Call.SM_SET_PINS(fd, machine, 0, self._pin_mask)
        for gpio, idles_high in self.pins:
            Call.GPIO_SET_FUNCTION(fd, gpio, _PIO_FUNCTION)
            Call.GPIO_SET_OUTOVER(fd, gpio, idles_high)
        Call.SM_SET_PINDIRS(fd, machine, self._pin_mask, self._pin_mask)

    def _stop(self, fd: int, machine: int) -> None:
        time.sleep(_DMA_DELAY_S)
        with suppress(OSError):  # a failed device is closed too, and may have stopped in a pulse
            Call.SM_SET_ENABLED(fd, 1 << machine, 0)
            Call.SM_SET_PINS(fd, machine, 0, self._pin_mask)
