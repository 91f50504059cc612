"""Works out every model's channels from start channels that may point at controllers, universes and other models."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from pixelbridge.errors import UserError
from pixelbridge.importers.notes import listing, quoted
from pixelbridge.importers.reading.fields import Fields
from pixelbridge.importers.xlights import shapes
from pixelbridge.importers.xlights.networks import Networks

MAX_SHOW_STRINGS = 200_000
_MEND = "Set its start channel in xLights' Layout tab, and save."


class Placed(NamedTuple):
    shape: shapes.Shape
    layout: str
    channels: list[int]  # the first of each string
    nodes: list[int]  # in each string
    first: int  # of the model
    last: int


class Unplaced(NamedTuple):
    cause: str  # sentences that name the model at fault and the mend
    in_circle: bool = False


def place_models(models: Mapping[str, Fields], networks: Networks) -> dict[str, Placed | Unplaced]:
    """A chain of models can be as long as the show, so it is followed with a stack and not by recursion."""
    places: dict[str, Placed | Unplaced] = {}
    strings = 0
    for root in models:
        waiting = {} if root in places else {root: iter(_leaders(root, models[root]))}
        while waiting:
            name = next(reversed(waiting))
            leader = next((each for each in waiting[name] if each in models and each not in places), None)
            if leader is not None and leader not in waiting:
                waiting[leader] = iter(_leaders(leader, models[leader]))
                continue
            if leader is None:
                places[name] = place = _place(name, models[name], networks, places)
                strings += len(place.nodes) if isinstance(place, Placed) else 0
            else:
                circle = listing([quoted(each) for each in list(waiting)[list(waiting).index(leader) :]])
                cause = f"The start channels of {circle} point in a circle. In xLights, give one a channel of its own."
                places[name] = Unplaced(cause, in_circle=True)
            waiting.popitem()
            if strings > MAX_SHOW_STRINGS:
                raise UserError(f"The show has more than {MAX_SHOW_STRINGS} strings, the limit. Is it the right file?")
    return places


def _own_starts(model: Fields) -> list[str]:
    """The start channels of single strings, in any order."""
    keys = [key for key in model.values if re.fullmatch("String[0-9]+", key)] if shapes.has_own_starts(model) else []
    return [model.text(key) for key in keys]


def _leader(start: str) -> str | None:
    return start[1:].rpartition(":")[0].strip() if start.startswith(("@", "<", ">")) and ":" in start else None


def _leaders(name: str, model: Fields) -> list[str]:
    """The models that must be placed before this one. A string may count from its own model's start."""
    others = [each for each in map(_leader, _own_starts(model)) if each != name]
    return [each for each in (_leader(model.text("StartChannel")), *others) if each is not None]


def _place(name: str, model: Fields, networks: Networks, places: Mapping[str, Placed | Unplaced]) -> Placed | Unplaced:
    try:
        shape, layout = shapes.shape_of(model), shapes.layout_of(model)
    except UserError as error:
        return Unplaced(str(error))
    size = len(layout)
    starts = [model.text("StartChannel", default="1")]
    if shapes.has_own_starts(model):
        starts += [model.text(f"String{number + 1}") for number in range(len(shape.starts))]

    found: list[int | None] = []
    for start in starts:
        if found and _leader(start) == name and start.startswith("@"):
            start = str((found[0] or 1) + _count(start) - 1)
        if isinstance(fault := places.get(_leader(start) or ""), Unplaced):
            return fault
        found.append(_channel(start, networks, places) if start else None)
        if start and not (found[-1] or 0) > 0:
            return Unplaced(f"The start channel of {quoted(name)}, {quoted(start)}, points at nothing. {_MEND}")

    first = found[0] or 1
    own = found[1:] or [None] * len(shape.starts)
    channels = [channel or first + start * size for channel, start in zip(own, shape.starts, strict=True)]
    nodes = list(shape.nodes)
    if shape.split_by_starts and any(own):
        end = min(channels) + sum(nodes) * size
        nodes = [length // size for length in shapes.lengths_between(channels, end)]
    last = max(channel + count * size for channel, count in zip(channels, nodes, strict=True)) - 1
    return Placed(shape, layout, channels, nodes, min(channels) + shape.undrawn * size, last)


def _count(text: str) -> int:
    """The number after the last colon. xLights reads as far as the digits go."""
    match = re.match(r"\s*([-+]?[0-9]{1,10})", text.rpartition(":")[2])
    return int(match[1]) if match else 0


def _channel(start: str, networks: Networks, places: Mapping[str, Placed | Unplaced]) -> int | None:
    base = start.rpartition(":")[0]
    first: int | None = 1
    if (leader := _leader(start)) is not None:
        place = places.get(leader)
        first = None if not isinstance(place, Placed) else place.first if start[0] == "@" else place.last + 1
    elif base.startswith("!"):
        first = networks.controller_start(base[1:].strip())
    elif base.startswith("#"):
        first = networks.universe_start(base[1:].rpartition(":")[0].strip(), _count(base[1:]))
    elif base and networks.old_starts:
        first = networks.old_starts[_count(base) - 1] if 0 < _count(base) <= len(networks.old_starts) else None
    return None if first is None else first + _count(start) - 1
