"""Which GPIO each port of a cape is on. FPP keeps that in the cape's own file, not in its settings."""

import re
from typing import NamedTuple

from pixelbridge.importers.notes import Notes, quoted
from pixelbridge.importers.reading.fields import Fields
from pixelbridge.importers.reading.files import Files
from pixelbridge.importers.reading.json_file import read_json

_ON_A_PI = ("DPIPixels", "RPIWS281X", "spixels")
# The header pins of the capes that come with FPP.
_BUILT_IN = {
    "PiHat": (12, 35),
    "PiHat-DPIPixels": (12, 35),
    "rPi-28D": (12, 35, 19),
    "rPi-28D-DPIPixels": (12, 35),
    "rPi-28D-DPIPixels-4": (12, 35, 23, 19),
    "rPi-MFC": (35,),
    "rPi-MFC-DPIPixels": (35,),
    "DPIPixels-24": (8, 16, 12, 10, 21, 15, 13, 11, 31, 7, 19, 22, 24, 18, 26, 29, 36, 40, 37, 33, 23, 38, 35, 32),
}
_SPI_DATA = 19
HEADER_PINS = (
    27,
    28,
    3,
    5,
    7,
    29,
    31,
    26,
    24,
    21,
    19,
    23,
    32,
    33,
    8,
    10,
    36,
    11,
    12,
    35,
    38,
    40,
    15,
    16,
    18,
    22,
    37,
    13,
)


class CapePin(NamedTuple):
    gpio: int | None
    inverted: bool = False


def cape_pins(output: Fields, files: Files, notes: Notes) -> list[CapePin]:
    """In port order. Empty if the pins are unknown, or of no use here."""
    name = output.text("subType")
    if output.text("type") not in _ON_A_PI:
        notes.left_out.add("The pins of the cape, which is for a BeagleBone.")
        return []
    if cape := _cape_file(name, files):
        pins = [CapePin(_gpio(_header_pin(port)), port.flag("inverted")) for port in cape.tables("outputs")]
    else:
        # Before it had capes, FPP drove the two pins of a PiHat.
        plain = "PiHat" if output.text("type") == "RPIWS281X" and not name else name
        pins = [CapePin(_gpio(pin)) for pin in _BUILT_IN.get(plain, ())]
    gpios = [pin.gpio for pin in pins if pin.gpio is not None]
    if not gpios:
        notes.left_out.add(
            f"The pins of the cape {quoted(name)}, which are unknown. To keep them, copy its file from "
            "media/tmp/strings on the FPP to beside the settings, and import again."
        )
    elif len(set(gpios)) < len(gpios):
        notes.left_out.add("The pins of the cape, whose ports share them through latches. That cape cannot be used.")
        return []
    return pins


def _cape_file(name: str, files: Files) -> Fields | None:
    own = [each for each in files.contents if each.lower() == f"{name.lower()}.json"]
    for each in own + files.find("cape*strings*.json"):
        if isinstance(document := read_json(files, each, "FPP"), dict):
            cape = Fields(document, each)
            if each in own or cape.text("name").lower() == name.lower():
                return cape
    return None


def _header_pin(port: Fields) -> int | None:
    pin = port.text("pin").upper()
    if pin == "SPIDEV0.0":
        return _SPI_DATA
    match = re.fullmatch(r"P1-([0-9]{1,2})", pin)
    return int(match[1]) if match else None


def _gpio(header_pin: int | None) -> int | None:
    return HEADER_PINS.index(header_pin) if header_pin in HEADER_PINS else None
