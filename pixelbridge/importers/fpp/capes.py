"""Which GPIO each port of a cape is on. FPP keeps that in the cape's own file, not in its settings."""

import re
from typing import NamedTuple

from pixelbridge.importers.known_capes import known_gpios
from pixelbridge.importers.notes import Notes, quoted
from pixelbridge.importers.reading.fields import Fields
from pixelbridge.importers.reading.files import Files
from pixelbridge.importers.reading.json_file import read_json
from pixelbridge.outputs import spi
from pixelbridge.rig.header import HEADER_PIN_OF_GPIO

_ON_A_PI = ("dpipixels", "rpiws281x", "spixels")


class CapePin(NamedTuple):
    gpio: int | None
    inverted: bool = False


def cape_pins(output: Fields, files: Files, notes: Notes) -> list[CapePin]:
    """In port order. Empty if the pins are unknown, or of no use here."""
    name = output.text("subType")
    if output.word("type") not in _ON_A_PI:
        notes.left_out.add("The pins of the cape, which is for a BeagleBone.")
        return []
    if cape := _cape_file(name, files):
        pins = [CapePin(_gpio(port), port.flag("inverted")) for port in cape.tables("outputs")]
    else:
        # Before it had capes, FPP drove the two pins of a PiHat.
        plain = "PiHat" if output.word("type") == "rpiws281x" and not name else name
        pins = [CapePin(gpio) for gpio in known_gpios(plain)]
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
            if each in own or cape.word("name") == name.lower():
                return cape
    return None


def _gpio(port: Fields) -> int | None:
    if port.word("pin") == "spidev0.0":
        return spi.DATA_PIN
    match = re.fullmatch(r"p1-([0-9]{1,2})", port.word("pin"))
    return HEADER_PIN_OF_GPIO.index(int(match[1])) if match and int(match[1]) in HEADER_PIN_OF_GPIO else None
