"""Fixture definitions (.qxf): a row of like heads."""

from typing import NamedTuple
from xml.etree.ElementTree import Element

from pixelbridge.export.markup import add, add_fields
from pixelbridge.export.qlcplus.document import as_text, new_document
from pixelbridge.export.slots import COLOURS, MANUFACTURER, MODE, NOMINAL_PITCH_MM, Channel, Use, spelling

FULL = 255


class Definition(NamedTuple):
    head: tuple[Channel, ...]
    heads: int

    @property
    def slots(self) -> int:
        return len(self.head) * self.heads

    @property
    def model(self) -> str:
        """Spells out the whole definition, since QLC+ keeps the first one of a name that it meets."""
        letters = spelling(self.head)
        return {Use.DIMMER: "Dimmer", Use.CURRENT: f"Current {letters}"}.get(
            self.head[0].use, f"{letters} x{self.heads}"
        )

    @property
    def file_name(self) -> str:
        """The one name under which QLC+ looks beside a workspace."""
        return f"{MANUFACTURER}-{self.model.replace(' ', '-')}.qxf"


def definition_xml(definition: Definition) -> str:
    head, heads = definition
    is_control = head[0].is_control
    root = new_document("FixtureDefinition")
    add_fields(
        root, Manufacturer=MANUFACTURER, Model=definition.model, Type="Other" if is_control else "LED Bar (Pixels)"
    )
    names = [each.name if is_control else f"{each.name} {pixel + 1}" for pixel in range(heads) for each in head]
    for name, channel in zip(names, head * heads, strict=True):
        _add_channel(root, name, channel)
    mode = add(root, "Mode", Name=MODE)
    for number, name in enumerate(names):
        add(mode, "Channel", name, Number=number)
    if not is_control:
        for first in range(0, definition.slots, len(head)):
            members = add(mode, "Head")
            for number in range(first, first + len(head)):
                add(members, "Channel", number)
        _add_shape(root, heads)
    return as_text(root)


def _add_channel(root: Element, name: str, channel: Channel) -> None:
    if not channel.is_control:
        add(
            root,
            "Channel",
            Name=name,
            Preset=f"Intensity{COLOURS[channel.colour]}{'Fine' * (channel.use is Use.FINE)}",
        )
        return
    # QLC+ zeroes an Intensity channel that nothing is driving. Any other kind keeps its default.
    element = add(root, "Channel", Name=name, Default=FULL)
    add(element, "Group", "Maintenance", Byte=0)
    meaning = "Dark to full" if channel.use is Use.DIMMER else "The chip's least current to the patch's current_ma"
    add(element, "Capability", meaning, Min=0, Max=FULL)


def _add_shape(root: Element, heads: int) -> None:
    physical = add(root, "Physical")
    add(physical, "Bulb", Type="LED", Lumens=0, ColourTemperature=0)
    pitch_mm = NOMINAL_PITCH_MM
    add(physical, "Dimensions", Weight=0.1, Width=heads * pitch_mm, Height=pitch_mm, Depth=pitch_mm)
    add(physical, "Lens", Name="Other", DegreesMin=0, DegreesMax=0)
    add(physical, "Focus", Type="Fixed", PanMax=0, TiltMax=0)
    add(physical, "Layout", Width=heads, Height=1)
