"""The workspace (.qxw). QLC+ counts its universes, addresses and heads from zero."""

from xml.etree.ElementTree import Element

from pixelbridge.export.markup import add, add_fields, fragment_text
from pixelbridge.export.qlcplus.definition import FULL
from pixelbridge.export.qlcplus.document import as_text, new_document
from pixelbridge.export.qlcplus.fixtures import Group, Plot
from pixelbridge.export.qlcplus.routing import Routing
from pixelbridge.export.slots import MANUFACTURER, MODE

_STEP_MS = 100
_OPAQUE_WHITE = 0xFFFFFFFF


def workspace_xml(plot: Plot, routing: Routing) -> str:
    root = new_document("Workspace")
    root.set("CurrentWindow", "FunctionManager")
    engine = add(root, "Engine")
    _add_universes(engine, routing)
    # QLC+ runs a thread for every universe up to its highest, so the patch's are packed without gaps.
    universe_ids = {route.universe: number for number, route in enumerate(routing.routes)}
    for number, fixture in enumerate(plot.fixtures):
        add_fields(
            add(engine, "Fixture"),
            Manufacturer=MANUFACTURER,
            Model=fixture.definition.model,
            Mode=MODE,
            ID=number,
            Name=fixture.name,
            Universe=universe_ids[fixture.universe],
            Address=fixture.address - 1,
            Channels=fixture.definition.slots,
        )
    add(engine, "Groups")
    functions = [effect for number, group in enumerate(plot.groups) for effect in _effects(number, group)]
    for number, function in enumerate(functions + _control_scenes(plot)):
        function.set("ID", str(number))
        engine.append(function)
    groups = (_group_text(number, group) for number, group in enumerate(plot.groups))
    return as_text(root).replace("  <Groups />\n", "".join(groups))


def _add_universes(engine: Element, routing: Routing) -> None:
    universes = add(engine, "InputOutputMap")
    for number, route in enumerate(routing.routes):
        universe = add(universes, "Universe", Name=route.name, ID=number)
        for line in routing.lines(route):
            output = add(universe, "Output", Plugin=route.plugin, UID=line.address, Line=line.position)
            add(output, "PluginParameters", **routing.parameters(route))


def _group_text(number: int, group: Group) -> str:
    """Heads are only numbers, and are written directly: an element for each takes more memory than the bridge."""
    element = Element("FixtureGroup", ID=str(number))
    add(element, "Name", group.name)
    add(element, "Size", X=group.width, Y=group.height)
    heads = "".join(
        f'   <Head X="{index % group.width}" Y="{index // group.width}" Fixture="{head.fixture}">{head.number}</Head>\n'
        for index, head in group.heads.items()
    )
    return fragment_text(element, depth=2).replace("  </FixtureGroup>", f"{heads}  </FixtureGroup>")


def _effects(number: int, group: Group) -> list[Element]:
    """An RGB Matrix drives either red, green and blue or white, so RGBW gets one of each."""
    effects = []
    for colour, title, script, mode in (("r", "rainbow", "Gradient", "RGB"), ("w", "white sweep", "Stripes", "White")):
        if colour in group.colours:
            effect = Element("Function", Type="RGBMatrix", Name=f"{group.name} {title}")
            add(effect, "Speed", FadeIn=0, FadeOut=0, Duration=_STEP_MS)
            add(effect, "Algorithm", script, Type="Script")
            add_fields(
                effect,
                Direction="Forward",
                RunOrder="Loop",
                MonoColor=_OPAQUE_WHITE,
                ControlMode=mode,
                FixtureGroup=number,
            )
            effects.append(effect)
    return effects


def _control_scenes(plot: Plot) -> list[Element]:
    """Dimmers and currents stay where they were last put, so this is the way back."""
    scene = Element("Function", Type="Scene", Name="Dimmers and currents to full")
    for number, fixture in enumerate(plot.fixtures):
        if fixture.definition.head[0].is_control:
            levels = ",".join(f"{channel},{FULL}" for channel in range(fixture.definition.slots))
            add(scene, "FixtureVal", levels, ID=number)
    return [scene] if len(scene) else []
