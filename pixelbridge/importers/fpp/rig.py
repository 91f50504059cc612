"""FPP's settings as an old rig."""

from collections.abc import Iterator
from typing import Any

from pixelbridge._limits import MAX_SACN_UNIVERSE, SLOTS
from pixelbridge.config.schema import ProtocolKey
from pixelbridge.errors import UserError
from pixelbridge.importers.choices import Choices, choose_controller
from pixelbridge.importers.fpp.capes import cape_pins
from pixelbridge.importers.fpp.strings import KINDS, read_ports
from pixelbridge.importers.notes import Notes, quoted
from pixelbridge.importers.old_rig import OldRig, Universe
from pixelbridge.importers.reading.fields import Fields
from pixelbridge.importers.reading.files import Files
from pixelbridge.importers.reading.json_file import read_json

_LISTS = ("channelOutputs", "channelInputs", "outputProcessors")
_ARTNET_ROWS = (2, 3)
_NAME_THEM = "Name FPP's config folder, its co-pixelStrings.json or co-bbbStrings.json, or a backup of its settings."


def read(files: Files, choices: Choices, notes: Notes) -> OldRig:
    entries = _entries(files, notes)
    output = _pixel_output(entries["channelOutputs"], choices.controller, notes)
    for processor in entries["outputProcessors"]:
        if processor.flag("active"):
            sentence = "Output processors, which changed channels before they reached the strings."
            notes.left_out.add(sentence, quoted(processor.text("type")))
    universes, protocols = _inputs(entries["channelInputs"], notes)
    if not universes:
        notes.assumed.add("No input universes are on (ci-universes.json), so the patch takes DDP.")
    return OldRig(
        title=f"FPP, cape {quoted(_name(output))}",
        ports=read_ports(output, cape_pins(output, files, notes), choices, notes),
        protocols=[*protocols, "ddp"],
        universes=universes,
    )


def _entries(files: Files, notes: Notes) -> dict[str, list[Fields]]:
    """The entries of each list. A file that the user named replaces others of its kind beside it."""

    def lists_in(name: str) -> Iterator[tuple[str, list[Fields]]]:
        return _lists(read_json(files, name, "FPP"), name)

    found = list(lists_in(files.named)) if files.named else []
    if files.named and not found:
        raise UserError(f"{files.named} has no channelOutputs, so it is not FPP's list of strings. {_NAME_THEM}")
    patterns = ["co-*.json", "channeloutputs.json", "ci-*.json", "outputprocessors.json"]
    if any(key == "channelInputs" for key, _ in found):
        patterns.remove("ci-*.json")
    has_strings = any(_has_strings(entry) for key, each in found if key == "channelOutputs" for entry in each)
    for name in files.find(*patterns):
        holds_strings = "strings" in name.lower()
        if name == files.named or (has_strings and holds_strings):
            continue
        try:
            found += lists_in(name)
        except UserError:
            if holds_strings or (name.lower().startswith("ci-universes") and files.contents[name].strip()):
                raise
            notes.left_out.add("Other settings, whose files are empty or cannot be read.", quoted(name))
    return {wanted: [entry for key, each in found if key == wanted for entry in each] for wanted in _LISTS}


def _lists(document: Any, name: str) -> Iterator[tuple[str, list[Fields]]]:
    """A backup holds the same lists as the separate files do, but deeper down."""
    if isinstance(document, list):
        for item in document:
            yield from _lists(item, name)
    elif isinstance(document, dict):
        for key, value in document.items():
            if key in _LISTS and isinstance(value, list):
                yield key, Fields(document, name).tables(key)
            yield from _lists(value, name)


def _has_strings(output: Fields) -> bool:
    return any(port.has("virtualStrings") for port in output.tables("outputs"))


def _name(output: Fields) -> str:
    return output.text("subType", "type")


def _pixel_output(outputs: list[Fields], wanted: str | None, notes: Notes) -> Fields:
    known = [output for output in outputs if output.word("type") in map(str.lower, KINDS)]
    if not known:
        raise UserError(_why_no_strings(outputs))
    enabled = [output for output in known if output.flag("enabled", default=True)]
    by_name = {_name(output): output for output in (known if wanted else enabled or known)}
    about = {name: output.text("type") for name, output in by_name.items()}
    chosen = by_name[choose_controller(about, wanted)]
    if chosen not in enabled:
        notes.assumed.add("The strings are meant to be lit, although their output is not enabled in FPP.")
    for output in outputs:
        if output is not chosen and output.flag("enabled"):
            notes.left_out.add("FPP's other outputs.", quoted(_name(output)))
    return chosen


def _why_no_strings(outputs: list[Fields]) -> str:
    if unknown := [output for output in outputs if _has_strings(output)]:
        return (
            f"{unknown[0].where} has the unknown type {quoted(unknown[0].text('type'))}. "
            f"The known types of pixel string are {', '.join(KINDS)}. Choose one in FPP, or upgrade pixelbridge."
        )
    if any(output.word("type") == "universes" for output in outputs):
        return (
            "This FPP has no pixel strings of its own: co-universes.json lists only what it sends to other "
            "controllers. Import from the controller that has the pixels, or from the xLights show."
        )
    return f"There are no pixel strings in these files. {_NAME_THEM}"


def _inputs(inputs: list[Fields], notes: Notes) -> tuple[list[Universe], list[ProtocolKey]]:
    universes: list[Universe] = []
    protocols: dict[ProtocolKey, None] = {}
    for entry in inputs:
        if not entry.flag("enabled"):
            continue
        if entry.word("type") != "universes":
            notes.left_out.add("Inputs other than universes and DDP.", quoted(entry.text("type")))
        for row in entry.tables("universes"):
            if not row.flag("active"):
                notes.left_out.add("Input universes that are not active.", row.text("id"))
            elif row.whole("type") <= max(_ARTNET_ROWS):  # the others are DDP, which needs no row
                protocols["artnet" if row.whole("type") in _ARTNET_ROWS else "sacn"] = None
                first, channel = row.whole("id", most=MAX_SACN_UNIVERSE), row.whole("startChannel", default=1, least=1)
                slots = row.whole("channelCount", most=SLOTS)
                count = row.whole("universeCount", default=1, most=MAX_SACN_UNIVERSE + 1 - max(first, len(universes)))
                universes += [Universe(first + index, channel + index * slots, slots) for index in range(count)]
    return universes, list(protocols)
