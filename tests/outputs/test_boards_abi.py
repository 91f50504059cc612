"""Struct layouts and ioctl numbers as Python makes them on 64-bit and 32-bit ARM, judged by those compilers."""

import ctypes
import struct
import subprocess

import pytest

from pixelbridge.outputs.devices import kernel, rp1, spidev, ws281x
from tests.outputs.standins.pi import HERE
from tests.support.needs import need_program

POINTERS = {"aarch64-linux-gnu-gcc": ctypes.c_uint64, "arm-linux-gnueabihf-gcc": ctypes.c_uint32}
STRUCTS = {
    "spi_ioc_transfer": spidev.Transfer,
    "pio_transfer": rp1.Transfer,
    "library_channel": ws281x.Channel,
    "library_device": ws281x.PrivateDevice,
    "library_instance": ws281x.Instance,
}
HEADERS = ("stddef.h", "linux/spi/spidev.h", "pio_calls.h", "ws281x_layout.h")
# As Raspberry Pi's own header gives them on aarch64.
PIO_NUMBERS = {
    "SM_CLAIM": 0x40026614,
    "ADD_PROGRAM": 0x4044660B,
    "SM_INIT": 0x4014661E,
    "SM_CLEAR_FIFOS": 0x40026621,
    "SM_SET_DMACTRL": 0x4008662B,
    "SM_SET_PINS": 0x400C6623,
    "SM_SET_PINDIRS": 0x400C6624,
    "SM_SET_ENABLED": 0x40046625,
    "GPIO_SET_FUNCTION": 0x40046633,
    "GPIO_SET_OUTOVER": 0x40046635,
    "SM_CONFIG_XFER32": 0x400C6603,
}


def with_pointers(kind, pointer):
    """The ctypes type as it is where pointers have that size. Both ARMs align every integer to its own size."""
    if kind is ctypes.c_void_p or issubclass(kind, ctypes._Pointer):
        return pointer
    if issubclass(kind, ctypes.Array):
        return with_pointers(kind._type_, pointer) * kind._length_
    if issubclass(kind, ctypes.Structure):
        fields = [(name, with_pointers(each, pointer)) for name, each in kind._fields_]
        return type(kind.__name__, (ctypes.Structure,), {"_fields_": fields})
    return kind


def pio_number(call):
    number, layout = call.value
    return kernel.request_number(kernel.WRITE, rp1._MAGIC, number, struct.calcsize(layout))


def claims(pointer):
    """(C expression, the value that Python has for it)"""
    layouts = {name: with_pointers(kind, pointer) for name, kind in STRUCTS.items()}
    for name, layout in layouts.items():
        yield f"sizeof(struct {name})", ctypes.sizeof(layout)
        for field in (field for field, _ in layout._fields_ if field != "unused"):
            yield f"offsetof(struct {name}, {field})", getattr(layout, field).offset
            yield f"sizeof(((struct {name} *)0)->{field})", getattr(layout, field).size
    for call in rp1.Call:
        yield call.name, pio_number(call)
    for name, magic, number, size in [
        ("SM_XFER_DATA32", rp1._MAGIC, rp1._XFER_DATA32, ctypes.sizeof(layouts["pio_transfer"])),
        ("SPI_IOC_MESSAGE(1)", spidev._MAGIC, spidev._MESSAGE, ctypes.sizeof(layouts["spi_ioc_transfer"])),
        ("SPI_IOC_WR_MODE", spidev._MAGIC, spidev._MODE, 1),
        ("SPI_IOC_WR_BITS_PER_WORD", spidev._MAGIC, spidev._BITS_PER_WORD, 1),
        ("SPI_IOC_WR_MAX_SPEED_HZ", spidev._MAGIC, spidev._MAX_SPEED, 4),
    ]:
        yield name, kernel.request_number(kernel.WRITE, magic, number, size)


@pytest.mark.parametrize("compiler", POINTERS)
def test_the_compiler_agrees(compiler):
    lines = [f"#include <{header}>" for header in HEADERS]
    lines += [f'_Static_assert({claim} == {value}u, "{claim}");' for claim, value in claims(POINTERS[compiler])]
    command = [need_program(compiler), "-fsyntax-only", "-I", HERE, "-xc", "-"]
    result = subprocess.run(command, input="\n".join(lines), capture_output=True, text=True)
    assert result.returncode == 0, result.stderr


def test_pio_calls_have_the_kernels_numbers():
    assert {call.name: pio_number(call) for call in rp1.Call} == PIO_NUMBERS
