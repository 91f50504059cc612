"""Lets rpi_ws281x run on a Pi 0 to 4 whose revision code is not in its table.

All that the library takes from a row of that table follows from the processor. So a row for the same processor,
in this process's copy of the library, is given the board's own code.
"""

import ctypes
import mmap
import struct
from pathlib import Path

from pixelbridge.outputs import boards

# A row is its kind, its revision code, then these two: where the registers and the GPU's memory lie.
_BASES = {
    "bcm2835": (0x20000000, 0x40000000),
    "bcm2836": (0x3F000000, 0xC0000000),
    "bcm2837": (0x3F000000, 0xC0000000),
    "bcm2711": (0xFE000000, 0xC0000000),
}


def make_known(library: ctypes.CDLL) -> None:
    """If it cannot, the library goes on to refuse the board."""
    library.rpi_hw_detect.restype = ctypes.c_void_p
    revision, bases = boards.revision(), _BASES.get(boards.processor() or "")
    if revision is None or bases is None or library.rpi_hw_detect():
        return
    # A page of the file can be mapped twice. The table that is in use lies in the later mapping.
    for start, end, protection in reversed(_data_mappings(library)):
        if (offset := ctypes.string_at(start, end - start).find(struct.pack("II", *bases))) >= 0:
            _write_word(start + offset - 4, revision, protection)
            return


def _data_mappings(library: ctypes.CDLL) -> list[tuple[int, int, int]]:
    """The start, end and protection of each part of the library that holds no code."""
    code = ctypes.cast(library.rpi_hw_detect, ctypes.c_void_p).value or 0
    rows = [line.split()[:5] for line in Path("/proc/self/maps").read_text(errors="replace").splitlines()]
    parts = [(range(*(int(each, 16) for each in row[0].split("-"))), row[1], row[3:]) for row in rows]
    ours = next(file for span, _, file in parts if code in span)
    protections = {"r--p": mmap.PROT_READ, "rw-p": mmap.PROT_READ | mmap.PROT_WRITE}
    return [
        (span.start, span.stop, protections[how]) for span, how, file in parts if file == ours and how in protections
    ]


def _write_word(address: int, value: int, protection: int) -> None:
    mprotect = ctypes.CDLL(None).mprotect
    page = ctypes.c_void_p(address - address % mmap.PAGESIZE), ctypes.c_size_t(mmap.PAGESIZE)
    if mprotect(*page, mmap.PROT_READ | mmap.PROT_WRITE) == 0:
        ctypes.c_uint32.from_address(address).value = value
        mprotect(*page, protection)
