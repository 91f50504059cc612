"""An old rig as the tables of a patch."""

from collections.abc import Sequence
from dataclasses import replace

from pixelbridge.config.schema import MAX_OUTPUT_PIXELS, MAX_PIXELS, MAX_SEGMENTS
from pixelbridge.encoders.chips import CHIPS
from pixelbridge.errors import UserError
from pixelbridge.importers.notes import Notes
from pixelbridge.importers.old_rig import DARK, OldPort, OldRig
from pixelbridge.importers.writing import chips, pins
from pixelbridge.importers.writing.regroup import whole_chips
from pixelbridge.importers.writing.segments import Segments, Table
from pixelbridge.outputs.boards import Board
from pixelbridge.outputs.plan import Strip

_SUPPLY = "supply"


def patch_tables(old: OldRig, board: Board, chip_name: str | None, notes: Notes) -> Table:
    _check_size(old.ports)
    ports, strips = [], []
    for port, chip in chips.choose_chips(old.ports, chip_name, notes):
        if strings := whole_chips(port, chip.order, notes):
            ports.append(replace(port, strings=strings))
            chip = replace(chip, order=strings[0].order or chip.order)
            gpio = pins.NO_PIN if port.gpio is None else port.gpio
            leds = sum(string.all_leds for string in strings)
            strips.append(Strip(f"port-{port.number}", gpio, chip, leds, port.inverting_buffer))
    if not ports:
        raise UserError("\n".join([f"No pixel port is left to import from {old.title}.", *notes.left_out.lines(6)]))

    strips, driver = pins.choose_pins(strips, board, notes)
    segments = Segments(old, notes)
    outputs = []
    for port, strip in zip(ports, strips, strict=True):
        output = _output(port, strip, notes) | ({"driver": driver} if driver else {})
        output |= _limit_keys(old, port, strip, strips, notes)
        outputs.append(_hoisted(output, segments.of_strings(port.strings, strip.chip.order)))

    protocols = list(dict.fromkeys([*old.protocols, *(["ddp"] if segments.has_spare_universes else [])]))
    offset = {"ddp_first_channel": old.ddp_first_channel} if old.ddp_first_channel != 1 else {}
    return {
        "input": {"protocols": protocols} | offset,
        "supply": [{"name": _SUPPLY, "max_current_a": old.max_current_a}] if old.max_current_a else [],
        "canvas": segments.canvases,
        "output": outputs,
    }


def _check_size(ports: Sequence[OldPort]) -> None:
    """Comes first, so that nothing large is built for a rig past the limits."""
    leds = {port.label: sum(string.all_leds for string in port.strings) for port in ports}
    for count, limit, what in (
        *((count, MAX_OUTPUT_PIXELS, f"pixels on {label}") for label, count in leds.items()),
        (sum(leds.values()), MAX_PIXELS, "pixels"),
        (sum(len(port.strings) for port in ports), MAX_SEGMENTS, "strings"),
    ):
        if count > limit:
            raise UserError(f"The rig has {count} {what}, and the limit is {limit}. Import less of it with --ports.")


def _output(port: OldPort, strip: Strip, notes: Notes) -> Table:
    chip = CHIPS[strip.chip.name]
    keys: Table = {"name": strip.name, "chip": chip.name, "gpio": strip.gpio, "order": strip.chip.order}
    keys |= {"inverting_buffer": True} if strip.inverting_buffer else {}
    if port.clock_hz and not chip.timing:
        keys["clock_hz"] = port.clock_hz
    return keys | chips.current_keys(port, chip, notes)


def _limit_keys(old: OldRig, port: OldPort, strip: Strip, strips: Sequence[Strip], notes: Notes) -> Table:
    if old.max_current_a:
        keys: Table = {"supply": _SUPPLY}
        limit_a, pixels = old.max_current_a, sum(each.pixels for each in strips)
    elif port.max_current_a:
        keys = {"max_current_a": port.max_current_a}
        limit_a, pixels = port.max_current_a, strip.pixels
    else:
        return {}
    if port.idle_ma * pixels < 1000 * limit_a:
        return keys | ({"idle_ma": port.idle_ma} if port.idle_ma else {})
    notes.left_out.add(
        f"What dark pixels draw, {port.idle_ma:g} mA each, since that alone passes the limit of {limit_a:g} A. "
        "Set max_current_a to what the supply really gives, and add idle_ma."
    )
    return keys


def _hoisted(output: Table, segments: list[Table]) -> Table:
    """Says once, on the output, what all its lit segments share."""
    lit = [segment for segment in segments if segment.get("map") != [DARK]]
    for key in ("brightness", "gamma"):
        if len(values := {segment.get(key) for segment in lit}) == 1 and None not in values:
            output[key] = values.pop()
            for segment in lit:
                del segment[key]
    return output | {"segment": segments}
