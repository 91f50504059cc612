"""What xLights would upload to a controller: the strings on each of its pixel ports."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from pixelbridge.importers.known_capes import known_gpios
from pixelbridge.importers.notes import Notes, quoted
from pixelbridge.importers.old_rig import OldPort, String
from pixelbridge.importers.reading.fields import Fields
from pixelbridge.importers.xlights.channels import Placed
from pixelbridge.importers.xlights.networks import Controller

_NOT_PIXELS = ("dmx", "dmx512", "opendmx", "lor", "renard", "genericserial", "pwm", "virtual matrix")
_NOT_PIXEL_FAMILIES = ("dmx-", "pixelnet", "led panel")
# Uploads to these join neighbouring models into one string, whose settings are those of the first.
_VENDORS_THAT_JOIN = ("falcon", "minleon", "advatek")
_PORTS_A_RECEIVER = 4


@dataclass(frozen=True)
class Wire:
    """The part of a model that one port feeds."""

    model: str
    name: str
    connection: Fields
    layout: str
    channel: int
    nodes: int
    port: int  # 0 if none is assigned

    @property
    def end(self) -> int:
        return self.channel + self.nodes * len(self.layout)


def is_for_pixels(connection: Fields) -> bool:
    protocol = connection.word("Protocol")
    return protocol not in _NOT_PIXELS and not protocol.startswith(_NOT_PIXEL_FAMILIES)


def first_port(connection: Fields) -> int:
    return max(0, connection.signed("Port"))


def wires_of(model: str, place: Placed, connection: Fields) -> Iterator[Wire]:
    joined = max(1, connection.signed("ts"))  # strings on each port
    count = 1 if place.shape.one_port else max(1, len(place.nodes) // joined)
    if count == 1:
        # xLights uploads as many nodes as the model spans, from its start channel.
        nodes = (place.last + 1 - place.first) // len(place.layout)
        yield Wire(model, model, connection, place.layout, min(place.channels), nodes, first_port(connection))
        return
    for index in range(count):
        nodes = sum(place.nodes[index * joined : (index + 1) * joined])
        name, channel = f"{model} string {index + 1}", place.channels[index * joined]
        yield Wire(model, name, connection, place.layout, channel, nodes, _port(connection, index))


def _port(connection: Fields, string: int) -> int:
    """Behind smart receivers, strings move through the receivers before they take further ports."""
    first = first_port(connection)
    receivers = max(1, connection.signed("SRMaxCascade")) if connection.signed("SmartRemote") else 1
    if not first or connection.flag("SRCascadeOnPort"):
        return first and first + string // receivers
    bank, socket = divmod(first - 1, _PORTS_A_RECEIVER)
    turn, socket = divmod(socket + string, _PORTS_A_RECEIVER)
    return (bank + turn // receivers) * _PORTS_A_RECEIVER + socket + 1


def port_of(number: int, wires: Sequence[Wire], controller: Controller, notes: Notes) -> OldPort:
    settings = controller.settings
    plain = String(
        channel=1,
        leds=0,
        brightness=min(settings.whole("DefaultBrightnessUnderFullControl") or 100, 100) / 100,
        gamma=settings.number("DefaultGammaUnderFullControl") or 1,
    )
    joins = settings.word("Vendor") in _VENDORS_THAT_JOIN
    wires = _without_overlaps(wires, notes)
    strings: list[String] = []
    for index, wire in enumerate(wires):
        string = _string(wire, plain)
        if joins and index and wires[index - 1].end == wire.channel and _continues(strings[-1], wire):
            before = strings[-1]
            joined = replace(string, order=before.order, group=before.group, leds=wire.nodes * before.group)
            joined = replace(joined, brightness=before.brightness, gamma=before.gamma)
            if joined != string:
                sentence = "A model that sets no brightness, gamma, order or group has that of the one before it."
                notes.assumed.add(sentence, quoted(wire.name))
            string = joined
        if string.zigzag > 1:
            notes.assumed.add("Zig-zag turns every second whole run, as on FPP.", quoted(wire.name))
        strings.append(string)
    gpio = dict(enumerate(_cape_gpios(settings), 1)).get(number)
    return OldPort(number=number, strings=strings, chip=wires[0].connection.word("Protocol"), gpio=gpio)


def _cape_gpios(settings: Fields) -> list[int]:
    """The pins of a controller that is a Pi with one of FPP's own capes."""
    model, variant = settings.word("Model"), settings.word("Variant")
    if model == "pi hat":
        return known_gpios("DPIPixels-24" if variant.startswith("24") else "PiHat")
    return known_gpios(variant) or known_gpios(model)


def _without_overlaps(wires: Sequence[Wire], notes: Notes) -> list[Wire]:
    """Of two that overlap, xLights keeps the earlier, then the longer, then the first by name."""
    kept: list[Wire] = []
    for wire in sorted(wires, key=lambda wire: (wire.channel, -wire.end, wire.model)):
        if kept and wire.channel < kept[-1].end:
            sentence = "Models that overlap another on their port. An upload from xLights drops them too."
            notes.left_out.add(sentence, f"{quoted(wire.name)} under {quoted(kept[-1].name)}")
        else:
            kept.append(wire)
    return kept


def _string(wire: Wire, plain: String) -> String:
    """Settings that the model leaves out are those of `plain`. Files from 2026 capitalise three of them."""
    connection = wire.connection
    group = max(1, connection.whole("groupCount", default=plain.group))
    brightness = connection.whole("Brightness", "brightness", default=round(100 * plain.brightness))
    return String(
        name=wire.name,
        channel=wire.channel,
        leds=wire.nodes * group,
        layout=wire.layout,
        order=_wire_order(wire) or plain.order,
        nulls=connection.whole("nullNodes"),
        end_nulls=connection.whole("endNullNodes"),
        group=group,
        zigzag=connection.whole("ZigZag", "zigZag"),
        reverse=connection.flag("Reverse", "reverse"),
        brightness=min(brightness, 100) / 100,
        gamma=connection.number("gamma") or plain.gamma,
    )


def _continues(before: String, wire: Wire) -> bool:
    """Whether an upload that joins models would add this one to the string before it."""
    own = _string(wire, before)
    return (
        own.layout == before.layout
        and not wire.connection.has("nullNodes", "endNullNodes", "ZigZag", "zigZag")
        and not (own.reverse or before.reverse or before.end_nulls or before.zigzag)
        and (own.order, own.group, own.brightness, own.gamma)
        == (before.order, before.group, before.brightness, before.gamma)
    )


def _wire_order(wire: Wire) -> str | None:
    """The controller takes the bytes for R, G, B and W, although xLights may have ordered them already."""
    order = wire.connection.word("colorOrder")
    if not order or len(wire.layout) not in (3, 4):
        return None
    if sorted(order) not in (sorted("rgb"), sorted("rgbw")):
        raise wire.connection.fault("colorOrder", "an order such as RGB or GRBW")
    colour_of = dict(zip("rgbw", wire.layout + "w", strict=False))
    return "".join(colour_of[letter] for letter in order + "w" * (len(wire.layout) - len(order)))
