"""The ports of FPP's pixel output, and the strings on each."""

from collections.abc import Sequence

from pixelbridge.importers.choices import Choices, smart_receivers
from pixelbridge.importers.fpp.capes import CapePin
from pixelbridge.importers.notes import Notes, quoted
from pixelbridge.importers.old_rig import CLOCKED, OldPort, String
from pixelbridge.importers.reading.fields import Fields

KINDS = ("DPIPixels", "RPIWS281X", "spixels", "BBB48String", "BBShiftString")
_CLOCKED_CHIPS = ("apa102", "ws2801", "lpd6803", "lpd8806")
_MOST_CHANNELS = 8192 * 1024  # FPP's own limit
_LATER_RECEIVERS = [f"virtualStrings{letter}" for letter in "BCDEF"]


def read_ports(output: Fields, pins: Sequence[CapePin], choices: Choices, notes: Notes) -> list[OldPort]:
    ports: dict[int, OldPort] = {}
    behind_receivers = []
    for index, table in enumerate(output.tables("outputs")):
        number = table.whole("portNumber", default=index) + 1
        own, later = _used(table, "virtualStrings"), _used(table, *_LATER_RECEIVERS)
        if not (own or later) or not choices.takes_port(number, notes):
            continue
        if later or table.whole("differentialType"):
            behind_receivers += [f"{quoted(row.text('description'))} on port {number}" for row in own + later]
            continue
        if number in ports:
            raise table.fault("portNumber", "that of no other port")
        chip = _chip(output, table)
        if chip.startswith("tm1814") and not table.has("tm1814MilliAmps"):
            notes.left_out.add("The 38 mA at which FPP drives a TM1814 unless told, whatever its LEDs can take.")
        strings: list[String] = []
        for row in own:
            strings.append(_string(row, number, not strings, notes))
        pin = pins[number - 1] if number <= len(pins) else CapePin(None)
        ports[number] = OldPort(
            number=number,
            strings=strings,
            chip=chip,
            gpio=pin.gpio,
            inverting_buffer=pin.inverted,
            current_ma=table.number("tm1814MilliAmps") or None if chip.startswith("tm1814") else None,
        )
    if behind_receivers:
        raise smart_receivers(behind_receivers, "FPP")
    return [ports[number] for number in sorted(ports)]


def _used(table: Fields, *keys: str) -> list[Fields]:
    return [row for key in keys for row in table.tables(key) if row.whole("pixelCount")]


def _chip(output: Fields, table: Fields) -> str:
    protocol = table.word("protocol")
    if output.word("type") == "spixels":
        return protocol if protocol in _CLOCKED_CHIPS else CLOCKED
    # FPP's UCS1903 is the slow one. A BeagleBone could also set that speed for all its ports at once.
    all_slow = output.word("type") == "bbb48string" and output.flag("pixelTiming") and protocol in ("", "ws2811")
    return "ucs1903-slow" if protocol == "ucs1903" or all_slow else protocol


def _string(row: Fields, port: int, is_first: bool, notes: Notes) -> String:
    order = row.word("colorOrder", default="RGB")
    if order != "w" and sorted(order) not in (sorted("rgb"), sorted("rgbw")):
        raise row.fault("colorOrder", "an order such as RGB, GRBW or W")
    brightness = row.signed("brightness") if row.has("brightness") else 100
    string = String(
        name=row.text("description"),
        channel=row.whole("startChannel", most=_MOST_CHANNELS) + 1,
        leds=row.whole("pixelCount"),
        layout="w" if order == "w" else "rgbw"[: len(order)],
        order=order,
        nulls=row.whole("nullNodes"),
        end_nulls=row.whole("endNulls"),
        group=max(1, row.whole("groupCount")),
        zigzag=row.whole("zigZag"),
        reverse=row.flag("reverse"),
        brightness=brightness / 100 if 0 <= brightness <= 100 else 1,
        gamma=row.number("gamma", default=1),
    )
    # The file has no version, and these settings changed their meaning.
    subject = f"{quoted(string.name)} on port {port}"
    if order.strip("w") in ("gbr", "brg"):
        notes.assumed.add("FPP was 9.5.3 or later. Before that, GBR sent BRG and BRG sent GBR: check colours.", subject)
    if len(order) == 4 and order.startswith("w"):
        notes.assumed.add("White arrives last and is sent first. Some releases of FPP differ: check colours.", subject)
    if string.zigzag > 1 and (string.nulls or not is_first):
        notes.assumed.add("FPP was 10.0 or later. Before that, zig-zag counted from the start of the port.", subject)
    return string
