"""Picks the wires to judge."""

from collections.abc import Sequence
from pathlib import Path

from pixelbridge.analyser.files.capture import Wire
from pixelbridge.errors import UserError
from pixelbridge.virtual.trace import clock_wire
from pixelbridge.virtual.vcd import wire_labels

LEVELS = ("low", "high")
_BUSY_EDGES = 16  # of one byte; fewer are crosstalk or a switch
_MOST_LISTED = 64
_CHECK_THE_PROBE = "Check the probe and its ground, and that the bridge was sending while you captured."


def data_wire(path: Path, wires: Sequence[Wire], name: str | None) -> Wire:
    if name is not None:
        return _moving(path, _named(path, wires, name))
    busy = [wire for wire in wires if wire.edges >= _BUSY_EDGES] or _changing(path, wires)
    if len(busy) > 1:
        raise UserError(f"{path} has {len(busy)} busy wires: {_listed(busy)}. Name one with --wire.")
    return busy[0]


def data_and_clock(path: Path, wires: Sequence[Wire], name: str | None, clock_name: str | None) -> tuple[Wire, Wire]:
    """Of two busy wires, the clock is the one with more edges."""
    data = None if name is None else _named(path, wires, name)
    if clock_name is None and data and any(clock_wire(data.name) in wire.names for wire in wires):
        clock_name = clock_wire(data.name)
    clock = None if clock_name is None else _moving(path, _named(path, wires, clock_name))
    if not (data and clock):
        missing = (data, clock).count(None)
        others = [wire for wire in wires if wire not in (data, clock) and wire.first_level is not None]
        changing = [wire for wire in _changing(path, wires) if wire in others]
        busy = [wire for wire in changing if wire.edges >= _BUSY_EDGES]
        # A black strip's data wire may never change.
        found = next((some for some in (busy, changing, others) if len(some) == missing), None)
        if found is None:
            raise UserError(
                f"This chip has a data wire and a clock wire, and {path} holds {_listed(wires)}. "
                "Capture both, and name them with --wire and --clock."
            )
        found.sort(key=lambda wire: wire.edges)
        data, clock = data or found[0], clock or _moving(path, found[-1])
    if data == clock or data.edges > clock.edges + 2:
        raise UserError(f'"{clock.name}" cannot be the clock of "{data.name}". Check --wire and --clock.')
    return data, clock


def _named(path: Path, wires: Sequence[Wire], name: str) -> Wire:
    label = wire_labels([name])[name]  # an output's name, as our own VCD files spell it
    found = (
        [wire for wire in wires if wire.name == name]
        or [wire for wire in wires if name in wire.names or label in wire.names]
        or [wire for wire in wires if name.casefold() == wire.name.casefold()]
    )
    if not found:
        raise UserError(f'{path} has no digital wire "{name}". Use one of: {_listed(wires)}.')
    if len(found) > 1:
        raise UserError(f'Several wires in {path} are called "{name}": {_listed(found)}. Name or export just one.')
    if found[0].first_level is None:
        raise UserError(f'Wire "{name}" in {path} is never high or low. Capture again with it switched on.')
    return found[0]


def _changing(path: Path, wires: Sequence[Wire]) -> list[Wire]:
    if len(wires) == 1:
        return [_moving(path, wires[0])]
    if changing := [wire for wire in wires if wire.edges]:
        return changing
    raise UserError(f"No wire in {path} ever changes: {_listed(wires)}. {_CHECK_THE_PROBE}")


def _moving(path: Path, wire: Wire) -> Wire:
    if not wire.edges:
        level = "unknown" if wire.first_level is None else LEVELS[wire.first_level]
        raise UserError(f'Wire "{wire.name}" in {path} never changes: it stays {level}. {_CHECK_THE_PROBE}')
    return wire


def _listed(wires: Sequence[Wire]) -> str:
    return ", ".join(f'"{wire.name}"' for wire in wires[:_MOST_LISTED]) + " and more" * (len(wires) > _MOST_LISTED)
