"""A rig as QLC+ files: a workspace, the fixture definitions it loads from beside itself, and notes."""

from pixelbridge.export.folder import Export, sealed
from pixelbridge.export.notes import notes_text
from pixelbridge.export.qlcplus.definition import definition_xml
from pixelbridge.export.qlcplus.fixtures import Plot
from pixelbridge.export.qlcplus.routing import Routing
from pixelbridge.export.qlcplus.workspace import workspace_xml
from pixelbridge.rig.compile import Rig

# No file is named from the patch's text, so none can leave its folder or upset another system.
WORKSPACE = "pixelbridge.qxw"
NOTES = "pixelbridge-notes.txt"

_HOW_TO_OPEN = (
    f"Open {WORKSPACE} in QLC+. Keep the .qxf files in its folder and under their names: QLC+ loads them from there.",
    "To see light, pick an effect under Functions and press play.",
)


def export_rig(
    rig: Rig, address: str | None = None, *, protocol: str | None = None, console: str | None = None
) -> Export:
    """`address` is the bridge's, for unicast; `console` is the QLC+ computer's own. Raises a UserError."""
    routing = Routing(rig, address, protocol, console)
    plot = Plot(rig)
    notes = [*_HOW_TO_OPEN, *routing.notes(), *plot.notes]
    definitions = dict.fromkeys(fixture.definition for fixture in plot.fixtures)
    texts = {
        **{definition.file_name: definition_xml(definition) for definition in definitions},
        WORKSPACE: workspace_xml(plot, routing),
        NOTES: notes_text(notes),
    }
    return Export({name: sealed(text.encode()) for name, text in texts.items()}, notes)


def export_files(
    rig: Rig, address: str | None = None, *, protocol: str | None = None, console: str | None = None
) -> dict[str, bytes]:
    """File names and their contents. With no address, the workspace multicasts sACN or broadcasts Art-Net."""
    return export_rig(rig, address, protocol=protocol, console=console).files
