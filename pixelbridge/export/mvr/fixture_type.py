"""GDTF fixture types: a row of like pixels, a part of one pixel, or a control.

No type has a second DMX break: consoles allow few of them, and readers disagree about them.
"""

from typing import NamedTuple
from xml.etree.ElementTree import Element

from pixelbridge.export.markup import DECLARATION, add, fragment_text
from pixelbridge.export.mvr.values import decimal, uuid_of
from pixelbridge.export.slots import MANUFACTURER, MODE, Channel, Use, spelling

_BODY, _PIXEL, _DIMMER = "Body", "Pixel", "Dimmer"
_DEPTH_M = 0.002
# Nominal figures for one pixel. GDTF's defaults are 1000 W and 10000 lm.
_BEAM = {"LampType": "LED", "BeamType": "Glow", "PowerConsumption": 0.3, "LuminousFlux": 10}
_BEAM_ANGLE = 120
_COLOUR = {"Feature": "Color.RGB", "ActivationGroup": "ColorRGB", "PhysicalUnit": "ColorComponent"}
# From Annex B of the GDTF specification. GDTF has no attribute for a current, or for a fine slot by itself.
_ATTRIBUTES = {
    _DIMMER: {"Pretty": "Dim", "Feature": "Dimmer.Dimmer"},
    "ColorAdd_R": {"Pretty": "R", **_COLOUR, "Color": "0.64,0.33,21.3"},
    "ColorAdd_G": {"Pretty": "G", **_COLOUR, "Color": "0.3,0.6,71.5"},
    "ColorAdd_B": {"Pretty": "B", **_COLOUR, "Color": "0.15,0.06,7.2"},
    "ColorAdd_W": {"Pretty": "White", **_COLOUR, "Color": "0.313,0.329,100.0"},
    **{f"Control{number}": {"Pretty": f"Ctrl{number}", "Feature": "Control.Control"} for number in range(1, 6)},
}
_CURRENT_ATTRIBUTES = {"r": "Control1", "g": "Control2", "b": "Control3", "w": "Control4"}
_LONE_FINE_ATTRIBUTE = "Control5"


class FixtureType(NamedTuple):
    channels: tuple[Channel, ...]  # of one pixel
    pixels: int
    pitch_mm: float

    @property
    def name(self) -> str:
        """Spells out the whole type, so that two of one name are the same. A GDTF name may hold no dot."""
        first, letters = self.channels[0], spelling(self.channels)
        if first.is_control:
            return _DIMMER if first.use is Use.DIMMER else f"Current {letters}"
        if first.use is Use.COLOUR and self.channels[-1].use is Use.FINE:
            letters = f"{spelling(self.channels[::2])}16"
        return f"{letters.replace('M', 'Mono')} x{self.pixels} {decimal(self.pitch_mm).replace('.', '_')}mm"

    @property
    def file_name(self) -> str:
        return f"{MANUFACTURER}@{self.name.replace(' ', '_')}.gdtf"


class _Function(NamedTuple):
    """A DMX channel with its one function."""

    name: str
    attribute: str
    offsets: tuple[int, ...]  # from 1, coarse first; none for a virtual channel
    rests_at_full: bool


def description_xml(kind: FixtureType) -> str:
    is_control = kind.channels[0].is_control
    functions = _functions(kind.channels)
    root = Element("GDTF", DataVersion="1.2")
    fixture = add(
        root,
        "FixtureType",
        Name=kind.name,
        ShortName=kind.name,
        LongName=kind.name,
        Manufacturer=MANUFACTURER,
        Description=f"Slots{'' if is_control else ' of each pixel'}: {', '.join(each.name for each in kind.channels)}",
        FixtureTypeID=uuid_of("type", kind.name),
        CanHaveChildren="No",
    )
    _add_attributes(add(fixture, "AttributeDefinitions"), [each.attribute for each in functions])
    add(fixture, "Wheels")
    add(fixture, "PhysicalDescriptions")
    models, geometries = add(fixture, "Models"), add(fixture, "Geometries")
    if is_control:
        _add_cube(models, _BODY, _DEPTH_M, _DEPTH_M)
        add(geometries, "Geometry", Name=_BODY, Model=_BODY, Position=_position(0, 0))
    else:
        _add_pixels(models, geometries, kind)
    mode = add(add(fixture, "DMXModes"), "DMXMode", Name=MODE, Geometry=_BODY)
    _add_channels(mode, _BODY if is_control else _PIXEL, functions)
    for tag in ("Revisions", "FTPresets", "Protocols"):
        add(fixture, tag)
    return DECLARATION + fragment_text(root, 0)


def _functions(channels: tuple[Channel, ...]) -> list[_Function]:
    functions: list[_Function] = []
    for offset, channel in enumerate(channels, 1):
        if channel.use is Use.FINE and functions:
            functions[-1] = functions[-1]._replace(offsets=(offset - 1, offset))
        elif channel.use is Use.FINE:
            functions.append(_Function(channel.name, _LONE_FINE_ATTRIBUTE, (offset,), False))
        elif channel.use is Use.CURRENT:
            functions.append(_Function(channel.name, _CURRENT_ATTRIBUTES[channel.colour], (offset,), True))
        elif channel.use is Use.DIMMER or channel.colour == "m":
            functions.append(_Function(_DIMMER, _DIMMER, (offset,), channel.is_control))
        else:
            functions.append(_Function(channel.name, f"ColorAdd_{channel.colour.upper()}", (offset,), True))
    # Colours rest at full under a virtual dimmer that rests at 0, as on a moving light.
    return functions + [_Function(_DIMMER, _DIMMER, (), False)] * any(map(_is_colour, functions))


def _is_colour(function: _Function) -> bool:
    return function.attribute.startswith("ColorAdd")


def _add_attributes(definitions: Element, names: list[str]) -> None:
    used = {name: _ATTRIBUTES[name] for name in names}
    activation_groups, feature_groups = add(definitions, "ActivationGroups"), add(definitions, "FeatureGroups")
    for name in dict.fromkeys(each["ActivationGroup"] for each in used.values() if "ActivationGroup" in each):
        add(activation_groups, "ActivationGroup", Name=name)
    for link in dict.fromkeys(each["Feature"] for each in used.values()):
        group, feature = link.split(".")
        add(add(feature_groups, "FeatureGroup", Name=group, Pretty=group), "Feature", Name=feature)
    attributes = add(definitions, "Attributes")
    for name, fields in used.items():
        add(attributes, "Attribute", Name=name, **fields)


def _add_pixels(models: Element, geometries: Element, kind: FixtureType) -> None:
    """The row runs along X with its middle at the origin, and shines along -Z."""
    pitch_m = kind.pitch_mm / 1000
    _add_cube(models, _BODY, kind.pixels * pitch_m, pitch_m)
    _add_cube(models, _PIXEL, 0.8 * pitch_m, 0.8 * pitch_m)
    body = add(geometries, "Geometry", Name=_BODY, Model=_BODY, Position=_position(0, 0))
    beam = {**_BEAM, "BeamAngle": _BEAM_ANGLE, "FieldAngle": _BEAM_ANGLE, "BeamRadius": decimal(0.4 * pitch_m)}
    if kind.pixels == 1:  # with no references, for consoles that make no cells of them
        add(body, "Beam", Name=_PIXEL, Model=_PIXEL, Position=_position(0, -_DEPTH_M), **beam)
        return
    add(geometries, "Beam", Name=_PIXEL, Model=_PIXEL, Position=_position(0, 0), **beam)
    for pixel in range(kind.pixels):
        position = _position((pixel - (kind.pixels - 1) / 2) * pitch_m, -_DEPTH_M)
        name = f"{_PIXEL} {pixel + 1}"
        reference = add(body, "GeometryReference", Name=name, Geometry=_PIXEL, Model=_PIXEL, Position=position)
        add(reference, "Break", DMXBreak=1, DMXOffset=1 + pixel * len(kind.channels))


def _add_cube(models: Element, name: str, length_m: float, width_m: float) -> None:
    size = {"Length": decimal(length_m), "Width": decimal(width_m), "Height": decimal(_DEPTH_M)}
    add(models, "Model", Name=name, PrimitiveType="Cube", **size)


def _position(x_m: float, z_m: float) -> str:
    return f"{{1,0,0,{decimal(x_m)}}}{{0,1,0,0}}{{0,0,1,{decimal(z_m)}}}{{0,0,0,1}}"


def _add_channels(mode: Element, geometry: str, functions: list[_Function]) -> None:
    channels, relations = add(mode, "DMXChannels"), add(mode, "Relations")
    for function in functions:
        name, attribute, offsets, rests_at_full = function
        width = len(offsets) or max(len(each.offsets) for each in functions)  # a virtual dimmer is as fine as they
        zero, full = f"0/{width}", f"{256**width - 1}/{width}"
        link = f"{geometry}_{attribute}.{attribute}.{name}"
        # The grand master acts on pixels alone. On a segment's dimmer too, it would act twice.
        is_intensity = attribute == _DIMMER and geometry == _PIXEL
        channel = add(
            channels,
            "DMXChannel",
            DMXBreak=1,
            Offset=",".join(map(str, offsets)) or "None",
            Geometry=geometry,
            InitialFunction=link,
            Highlight=full if attribute == _DIMMER or _is_colour(function) else "None",
        )
        logical = add(channel, "LogicalChannel", Attribute=attribute, Master="Grand" if is_intensity else "None")
        default = full if rests_at_full else zero
        add(logical, "ChannelFunction", Name=name, Attribute=attribute, DMXFrom=zero, Default=default)
        if _is_colour(function):
            add(relations, "Relation", Name=name, Master=f"{geometry}_{_DIMMER}", Follower=link, Type="Multiply")
