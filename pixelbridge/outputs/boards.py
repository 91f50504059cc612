"""The Raspberry Pi families, and which one this is."""

import re
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from pixelbridge.errors import UserError, suggest


@dataclass(frozen=True)
class Board:
    name: str
    drivers: tuple[str, ...]
    oscillator_hz: int  # feeds PWM and PCM
    core_hz: int  # feeds SPI
    core_lines: tuple[str, ...]  # config.txt lines that hold the core clock there
    spi_may_pause: bool = False  # between two bytes of a transfer
    spi_bufsiz: int | None = field(default=None, compare=False)  # on a detected board: what its kernel takes at once


_OLDER = ("pwm", "pcm", "spi", "dpi")
BOARDS = {
    "pi3": Board("pi3", _OLDER, 19_200_000, 250_000_000, ("core_freq=250", "core_freq_min=250")),
    "pi4": Board("pi4", _OLDER, 54_000_000, 500_000_000, ("core_freq=500", "core_freq_min=500")),
    "pi5": Board("pi5", ("pio", "spi", "dpi"), 0, 200_000_000, (), spi_may_pause=True),
}
_BY_PROCESSOR = {"bcm2835": "pi3", "bcm2836": "pi3", "bcm2837": "pi3", "bcm2711": "pi4", "bcm2712": "pi5"}
# The names of real boards: for each family, by the type field of their revision codes.
_MODELS = {
    "pi3": {
        0x03: "pi1 pi1a pi1a+ pi1b pi1b+",
        0x04: "pi2 pi2b",
        0x06: "cm1",
        0x08: "pi3b",
        0x09: "pi0 zero",
        0x0A: "cm3",
        0x0C: "pi0w zerow zerowh",
        0x0D: "pi3+ pi3b+",
        0x0E: "pi3a pi3a+",
        0x10: "cm3+",
        0x12: "pi02 pi02w zero2 zero2w",
        0x1B: "cm0",
    },
    "pi4": {0x11: "pi4b", 0x13: "pi400", 0x14: "cm4", 0x15: "cm4s"},
    "pi5": {0x17: "pi5b", 0x18: "cm5", 0x19: "pi500 pi500+"},
}
_BY_NAME: dict[str, tuple[str, int | None]] = {
    **{family: (family, None) for family in BOARDS},
    **{
        name: (family, kind)
        for family, kinds in _MODELS.items()
        for kind, names in kinds.items()
        for name in names.split()
    },
}


def processor(root: Path = Path("/")) -> str | None:
    """The one that the device tree names, or None off a Pi."""
    try:
        compatible = (root / "proc/device-tree/compatible").read_bytes().split(b"\0")
    except OSError:
        return None
    return next((name for name in _BY_PROCESSOR if f"brcm,{name}".encode() in compatible), None)


def revision(root: Path = Path("/")) -> int | None:
    """The board's revision code."""
    with suppress(OSError):
        return int.from_bytes((root / "proc/device-tree/system/linux,revision").read_bytes()[:4], "big")
    with suppress(OSError):
        found = re.search(rb"^Revision\s*: ([0-9a-f]+)$", (root / "proc/cpuinfo").read_bytes(), re.MULTILINE)
        return int(found[1], 16) if found else None
    return None


def read_bufsiz(root: Path = Path("/")) -> int | None:
    try:
        return int((root / "sys/module/spidev/parameters/bufsiz").read_text())
    except (OSError, ValueError):
        return None


def detect(root: Path = Path("/")) -> Board | None:
    """The board that the device tree names, or None off a Pi."""
    name = processor(root)
    return replace(BOARDS[_BY_PROCESSOR[name]], spi_bufsiz=read_bufsiz(root)) if name else None


def choose(name: str | None, root: Path = Path("/")) -> Board:
    """The board named on the command line, else the detected one, else a Pi 4."""
    detected = detect(root)
    if name is None:
        return detected or BOARDS["pi4"]
    board = BOARDS[identify(name)[0]]
    return detected if detected and detected == board else board


def identify(name: str) -> tuple[str, int | None]:
    """The family of a board such as "pi2" or "Raspberry Pi Zero 2 W", and its type if the name is one model's."""
    word = re.sub(r"[\s_-]|^raspberry|model", "", name.lower()).replace("plus", "+").replace("computemodule", "cm")
    word = re.sub("^pi(?=zero|cm)", "", word)
    if word in _BY_NAME:
        return _BY_NAME[word]
    # A near miss in the number would be another board, with other clocks.
    digits = re.findall(r"\d+", word)
    alike = [each for each in _BY_NAME if re.findall(r"\d+", each) == digits]
    hint = suggest(word, alike) if alike else "Use pi0 to pi5, or a name such as zero2w, pi3b+, pi400 or cm4."
    raise UserError(f'There is no board "{name}". {hint}')
