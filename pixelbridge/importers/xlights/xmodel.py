"""One model by itself. It has a shape, but no place in a rig."""

from dataclasses import replace
from itertools import islice

from pixelbridge._limits import SLOTS
from pixelbridge.config.schema import MAX_OUTPUT_PIXELS, MAX_PIXELS
from pixelbridge.errors import UserError
from pixelbridge.importers.choices import Choices
from pixelbridge.importers.notes import Notes, quoted
from pixelbridge.importers.old_rig import DARK, OldPort, OldRig, Picture, String, Universe
from pixelbridge.importers.reading.fields import Fields
from pixelbridge.importers.reading.xml_file import Element
from pixelbridge.importers.xlights import shapes

# The kind of model that each root stands for, where there is no DisplayAs.
ROOTS = {
    "model": "",
    "custommodel": "Custom",
    "matrixmodel": "Matrix",
    "treemodel": "Tree",
    "archesmodel": "Arches",
    "circlemodel": "Circle",
    "cubemodel": "Cube",
    "iciclemodel": "Icicles",
    "multipointmodel": "MultiPoint",
    "polylinemodel": "Poly Line",
    "spheremodel": "Sphere",
    "starmodel": "Star",
}


def read_xmodel(root: Element, name: str, choices: Choices, notes: Notes) -> OldRig:
    title = root.attributes.get("name", "").strip()
    model = Fields({"DisplayAs": ROOTS[root.tag.lower()], **root.attributes}, f"{name}, model {quoted(title)}")
    shape, layout = shapes.shape_of(model), shapes.layout_of(model)
    runs = [(0, sum(shape.nodes))] if shape.one_port else list(zip(shape.starts, shape.nodes, strict=True))
    size = len(layout)
    strings = [String(name=title, channel=1 + start * size, leds=nodes, layout=layout) for start, nodes in runs]
    pixels, picture = max(start + nodes for start, nodes in runs), None
    if model.text("DisplayAs") == "Custom" and size in (3, 4) and pixels:
        picture, cell_of_node = _drawn(model, notes)
        pixels = picture.width * picture.height
        strings = [
            replace(string, channel=1, map=[cell_of_node.get(start + led + 1, DARK) for led in range(nodes)])
            for string, (start, nodes) in zip(strings, runs, strict=True)
        ]
        notes.assumed.add(
            f"A console sends the model's grid as a picture of {picture.width} x {picture.height}. "
            "xLights itself sends nodes in their order: to drive it from there, import the show folder."
        )
    notes.assumed.add("A model has no place in a rig, so it starts at universe 1, and each string has a port.")
    slots = SLOTS - SLOTS % (size if size == 4 else 3)
    channels = range(1, min(pixels, MAX_PIXELS) * size + 1, slots)
    return OldRig(
        title=f"xLights, model {quoted(title)}",
        ports=[
            OldPort(number=number, strings=[string], chip="")
            for number, string in enumerate(strings, 1)
            if string.leds and choices.takes_port(number, notes)
        ],
        protocols=["artnet", "sacn", "ddp"],
        universes=[Universe(number, channel, slots) for number, channel in enumerate(channels, 1)],
        picture=picture,
    )


def _drawn(model: Fields, notes: Notes) -> tuple[Picture, dict[int, int]]:
    """The grid, with the layers of a solid model side by side, and the cell of each node."""
    cells = list(islice(shapes.custom_cells(model), MAX_PIXELS + 1))
    width = max([model.whole("CustomWidth", "parm1"), *(cell.column + 1 for cell in cells)])
    height = max([model.whole("CustomHeight", "parm2"), *(cell.row + 1 for cell in cells)])
    picture = Picture(width * max([1, *(cell.layer + 1 for cell in cells)]), height)
    if max(len(cells), picture.width * height) > MAX_PIXELS or any(cell.node > MAX_OUTPUT_PIXELS for cell in cells):
        raise UserError(
            f"{model.where} passes the limits of {MAX_PIXELS} cells and {MAX_OUTPUT_PIXELS} nodes for a picture. "
            "Put it in a show, and import the show's folder."
        )
    cell_of_node: dict[int, int] = {}
    for cell in cells:
        if cell.node in cell_of_node:
            notes.assumed.add("A node that is drawn in several cells shows the first of them.", f"node {cell.node}")
        cell_of_node.setdefault(cell.node, cell.row * picture.width + cell.layer * width + cell.column)
    return picture, cell_of_node
