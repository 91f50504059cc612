"""A rig as an MVR 1.6 scene, the GDTF 1.2 fixture types that it uses, and notes."""

from pixelbridge.errors import UserError
from pixelbridge.export.folder import Export, sealed
from pixelbridge.export.mvr.archive import sealed_zip
from pixelbridge.export.mvr.fixture_type import description_xml
from pixelbridge.export.mvr.fixtures import Plot
from pixelbridge.export.mvr.scene import scene_xml
from pixelbridge.export.mvr.undrawn import undrawn
from pixelbridge.export.mvr.universes import Numbering
from pixelbridge.export.notes import notes_text
from pixelbridge.export.slots import NOMINAL_PITCH_MM
from pixelbridge.rig.compile import Rig

# No file is named from the patch's text, so none can leave its folder or upset another system.
SCENE = "pixelbridge.mvr"
NOTES = "pixelbridge-mvr-notes.txt"
_LEAST_PITCH_MM, _MOST_PITCH_MM = 1, 10000


def export_rig(rig: Rig, *, per_pixel: bool = False, pitch_mm: float | None = None) -> Export:
    """`pitch_mm` is from one cell to the next, across and down. Raises a UserError."""
    pitch_mm = _checked(pitch_mm)
    plot, numbering = Plot(rig, per_pixel=per_pixel, pitch_mm=pitch_mm), Numbering(rig)
    fixtures = [fixture for layer in plot.layers for fixture in layer.fixtures]
    types = {
        each.file_name: sealed_zip({"description.xml": [description_xml(each).encode()]})
        for each in dict.fromkeys(fixture.type for fixture in fixtures)
    }
    scene = map(str.encode, scene_xml(plot, numbering, rig.patch.node.name))
    archive = sealed_zip({"GeneralSceneDescription.xml": scene, **{name: [each] for name, each in types.items()}})
    notes = [
        f"Import {SCENE}. It holds its fixture types; the .gdtf files beside it are copies, for patching by hand.",
        *([] if per_pixel else ["Eos may not make cells from GDTF. For Eos, export with --per-pixel."]),
        f"A patch holds no places or sizes. The pictures stand one above another, with pixels {pitch_mm:g} mm apart. "
        "Set that with --pitch-mm, and move each layer to its place.",
        *numbering.notes({fixture.universe for fixture in fixtures}),
        *plot.notes,
        *undrawn(rig),
    ]
    return Export({**types, SCENE: archive, NOTES: sealed(notes_text(notes).encode())}, notes)


def _checked(pitch_mm: float | None) -> float:
    if pitch_mm is None:
        return NOMINAL_PITCH_MM
    if not _LEAST_PITCH_MM <= pitch_mm <= _MOST_PITCH_MM:
        raise UserError(
            f"Pixels cannot be {pitch_mm:g} mm apart. Give --pitch-mm from {_LEAST_PITCH_MM} to {_MOST_PITCH_MM}."
        )
    return round(pitch_mm, 2)  # as a fixture type's name gives it
