"""Which of the files are a show, and which a single model."""

from pixelbridge.errors import UserError
from pixelbridge.importers.choices import Choices
from pixelbridge.importers.notes import Notes, listing, quoted
from pixelbridge.importers.old_rig import OldRig
from pixelbridge.importers.reading.files import Files
from pixelbridge.importers.reading.xml_file import Element, read_xml
from pixelbridge.importers.xlights.networks import Networks
from pixelbridge.importers.xlights.show import Show
from pixelbridge.importers.xlights.xmodel import ROOTS, read_xmodel

_TAGS = ("Controller", "network", "models", "model", "ControllerConnection")
_USUAL_NAMES = {"networks": "xlights_networks.xml", "xrgb": "xlights_rgbeffects.xml"}  # by their roots
_NAME_THEM = f"Name a show folder, which holds {' and '.join(_USUAL_NAMES.values())}, or an .xmodel file."


def read(files: Files, choices: Choices, notes: Notes) -> OldRig:
    found: dict[str, tuple[Element, str]] = {}
    if name := files.named or _lone_model(files):
        root = read_xml(files, name, "xLights", _TAGS)
        if root.tag == "models" and len(root.all("model")) == 1:  # newer files wrap their one model
            root = root.all("model")[0]
        if root.tag.lower() in ROOTS:
            return read_xmodel(root, name, choices, notes)
        if root.tag.lower() not in _USUAL_NAMES:
            raise UserError(
                f"{name} holds {quoted(root.tag)}, which is neither a show nor a model of pixels. {_NAME_THEM}"
            )
        found[root.tag.lower()] = root, name
    for tag, usual in _USUAL_NAMES.items():
        if tag not in found:
            found[tag] = _usual_file(files, usual, tag)
    return Show(*found["xrgb"], Networks(*found["networks"])).rig(choices, notes)


def _lone_model(files: Files) -> str | None:
    models = [] if files.find(*_USUAL_NAMES.values()) else files.find("*.xmodel")
    if models[1:]:
        raise UserError(f"There is no show here, but several models: {listing(models)}. Name one of those files.")
    return models[0] if models else None


def _usual_file(files: Files, usual: str, tag: str) -> tuple[Element, str]:
    if not (names := files.find(usual)):
        raise UserError(f"{usual} is missing. {_NAME_THEM}")
    root = read_xml(files, names[0], "xLights", _TAGS)
    if root.tag.lower() != tag:
        raise UserError(f"{names[0]} holds {quoted(root.tag)}, not what xLights saves there. Save the show again.")
    return root, names[0]
