"""How many nodes a model has, and how they are shared between its strings."""

import re
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from pixelbridge.importers.reading.fields import Fields

MAX_MODEL_STRINGS = 1024
_IN_EQUAL_STRINGS = ("Single Line", "Circle", "Star", "Wreath", "Icicles")
_FOLDED = ("Matrix", "Vert Matrix", "Horiz Matrix", "Sphere", "Tree")
_NUMBER = re.compile(r"(?<![-0-9])[0-9]{1,9}")


class Shape(NamedTuple):
    starts: Sequence[int]  # the nodes before each string
    nodes: Sequence[int]  # in each string
    one_port: bool = False  # its strings are chained on one wire
    undrawn: int = 0  # node numbers below the lowest in a custom model's grid
    split_by_starts: bool = False  # each string runs up to where the next begins, wherever that is set


class Cell(NamedTuple):
    node: int  # from 1
    row: int
    column: int
    layer: int


def layout_of(model: Fields) -> str:
    """A letter for each channel of a node, in the order that xLights sends them."""
    kind = model.text("StringType", default="RGB Nodes")
    if model.text("DisplayAs").startswith(("Dmx", "Channel Block")) or re.search("Single Color|Strobes", kind):
        return "w"
    if kind == "Superstring":
        return "w" * max(1, sum(key.startswith("SuperStringColour") for key in model.values))
    letters = kind.removeprefix("4 Channel ").removesuffix(" Nodes").lower()
    return letters if sorted(letters) in (sorted("rgb"), sorted("rgbw"), sorted("rgbww")) else "rgb"


def has_nodes(model: Fields) -> bool:
    """False for plain lamps, where a whole string is one node."""
    kind = model.text("StringType", default="RGB Nodes")
    return kind.endswith(" Nodes") or kind == "Node Single Color"


def has_own_starts(model: Fields) -> bool:
    """Whether String1, String2 and so on give each string a start channel."""
    return model.text("Advanced", default="0") != "0"


def shape_of(model: Fields) -> Shape:
    kind = model.text("DisplayAs")
    kind = "Tree" if kind.startswith("Tree") else "Dmx" if kind.startswith("Dmx") else kind
    if kind == "Custom":
        return _custom(model)
    if kind in ("Channel Block", "Dmx"):
        return _equal(1, model.whole("NumChannels", "DmxChannelCount", "parm1", default=1))
    if kind == "Arches":
        arches = 1 if model.has("LayerSizes") else _strings(model, "NumArches", "parm1")
        return _equal(arches, model.whole("NodesPerArch", "parm2", default=1))._replace(one_port=True)
    shape = _of_nodes(model, kind)
    return shape if has_nodes(model) else _equal(len(shape.nodes), 1)._replace(one_port=shape.one_port)


def custom_cells(model: Fields) -> Iterator[Cell]:
    if compressed := model.text("CustomModelCompressed"):
        for entry in compressed.split(";"):
            if len(numbers := [int(each) for each in _NUMBER.findall(entry)]) in (3, 4) and numbers[0]:
                yield Cell(*[*numbers, 0][:4])
        return
    for layer, rows in enumerate(model.text("CustomModel").split("|")):
        for row, cells in enumerate(rows.split(";")):
            column = position = 0
            for match in _NUMBER.finditer(cells):
                column, position = column + cells.count(",", position, match.start()), match.start()
                if node := int(match[0]):
                    yield Cell(node, row, column, layer)


def _of_nodes(model: Fields, kind: str) -> Shape:
    def parm(number: int, name: str, default: int = 1) -> int:
        return model.whole(name, f"parm{number}", default=default)

    if kind in _IN_EQUAL_STRINGS:
        usual = 50 if kind in ("Single Line", "Wreath") else 1
        return _equal(_strings(model, "NumStrings", "parm1"), parm(2, "NodesPerString", usual))
    if kind in _FOLDED:
        # Nodes that fill no whole strand are dropped, but the next string still starts after them.
        nodes = parm(2, "NodesPerString")
        shape = _equal(_strings(model, "NumStrings", "parm1"), nodes)
        strands = max(1, min(parm(3, "StrandsPerString"), nodes))
        return shape._replace(nodes=[nodes - nodes % strands] * len(shape.nodes))
    if kind == "Candy Canes":
        return _equal(_strings(model, "NumCanes", "parm1"), parm(2, "NodesPerCane"))._replace(one_port=True)
    if kind == "Spinner":
        return _equal(_strings(model, "NumStrings", "parm1"), parm(2, "NodesPerArm") * parm(3, "ArmsPerString"))
    if kind == "Window Frame":
        return _equal(1, parm(1, "TopNodes", 0) + 2 * parm(2, "SideNodes", 0) + parm(3, "BottomNodes", 0))
    if kind == "Cube":
        return _split(model, parm(1, "CubeWidth") * parm(2, "CubeHeight") * parm(3, "CubeDepth"), "Strings")
    if kind == "Poly Line":
        return _split(model, _poly_line_nodes(model), "PolyStrings", "PolyNode")
    if kind == "MultiPoint":
        return _split(model, model.whole("NumPoints", default=2), "MultiStrings", "MultiNode")
    if kind in ("Image", "Label"):
        return _equal(1, 1)
    raise model.fault("DisplayAs", "a kind of model that this pixelbridge knows, such as Custom")


def _strings(model: Fields, *keys: str) -> int:
    return max(1, model.whole(*keys, default=1, most=MAX_MODEL_STRINGS))


def _equal(strings: int, nodes: int) -> Shape:
    return Shape([string * nodes for string in range(strings)], [nodes] * strings)


def _split(model: Fields, nodes: int, count_key: str, *start_keys: str) -> Shape:
    """One run of nodes, cut at the nodes that the model names or else evenly."""
    strings = _strings(model, count_key)
    starts = []
    for string in range(strings):
        named = model.whole(*(f"{key}{string + 1}" for key in start_keys)) if strings > 1 else 0
        starts.append(max(0, min(named, nodes) - 1) if named else string * nodes // strings)
    return Shape(starts, lengths_between(starts, nodes))


def lengths_between(starts: Sequence[int], end: int) -> list[int]:
    """How far it is from each start to the next higher one, or to the end."""
    following = dict(pairwise([*sorted(set(starts)), end]))
    return [max(0, following[start] - start) for start in starts]


def _custom(model: Fields) -> Shape:
    if compressed := model.text("CustomModelCompressed"):
        found = re.findall(r"(?:^|;)\s*([0-9]{1,9}),", compressed)
    else:
        found = _NUMBER.findall(model.text("CustomModel"))
    nodes = set(map(int, found)) - {0}
    # Older files keep a string's first node where newer ones keep its own start channel.
    start_keys = ["NodeStart"] if has_own_starts(model) else ["NodeStart", "String"]
    shape = _split(model, max(nodes, default=0), "CustomStrings", *start_keys)
    return shape._replace(undrawn=min(nodes, default=1) - 1, split_by_starts=True)


def _poly_line_nodes(model: Fields) -> int:
    """Nodes hang in drops, whose sizes repeat a pattern. The last drop is always whole."""
    sizes = [int(size) for size in re.findall("[0-9]{1,9}", model.text("DropPattern")) if int(size)] or [1]
    totals = [0, *accumulate(sizes)]
    if model.has("Seg1"):
        segments = min(model.whole("NumPoints", default=2) - 1, len(model.values))
        rounds, drops = divmod(sum(model.whole(f"Seg{number + 1}") for number in range(segments)), len(sizes))
        return rounds * totals[-1] + totals[drops]
    rounds, nodes = divmod(model.whole("NodesPerString", "parm2"), totals[-1])
    return rounds * totals[-1] + next(total for total in totals if total >= nodes)
