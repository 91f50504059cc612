"""The tables of a patch as commented TOML. Names from the files stay text."""

import textwrap
from collections.abc import Iterator
from typing import Any

import tomlkit

from pixelbridge.config.schema import FORMAT_VERSION
from pixelbridge.errors import printable
from pixelbridge.importers.notes import Notes
from pixelbridge.importers.writing.segments import Table
from pixelbridge.outputs.boards import Board

_LINE = 116
_LONGEST_NAME = 63
_JOINERS = "\u200c\u200d"  # emoji and some scripts need them
_NAMES_IN_A_NOTE = 4
# Each stands beside the first use of its key.
_COMMENTS = {
    "protocols": "what the old controller listened to",
    "ddp_first_channel": "the channel that DDP offset 0 means",
    "chip": "see `pixelbridge chips`",
    "gpio": "the GPIO number, not the header pin",
    "order": "the colours on the wire",
    "inverting_buffer": "the level shifter on this pin must invert",
    "current_ma": "for each colour; never more than the LEDs' rating",
    "max_current_a": "the old controller's limit; brighter frames are dimmed to it",
    "channel": "where its first byte lies in DDP data and in shows",
    "skip": "dark chips before it",
    "layout": "the colours as they arrive",
    "map": "the incoming pixel of each chip, from 0; -1 is dark",
}


def patch_text(title: str, board: Board, tables: Table, notes: Notes) -> str:
    lines = _comment(f"Imported for a {board.name} from {title}. See what it will do with `pixelbridge check`.")
    for heading, sentences in notes.sections(_NAMES_IN_A_NOTE).items():
        if sentences:
            lines += ["#", f"# {heading}:"]
            lines += [line for sentence in sentences for line in _comment(f"- {sentence}", "  ")]
    lines.append(f"version = {FORMAT_VERSION}")
    comments = dict(_COMMENTS)
    for name, each in tables.items():
        if isinstance(each, dict):
            lines += _table(f"[{name}]", each, comments)
        else:
            lines += [line for table in each for line in _table(f"[[{name}]]", table, comments)]
    return "\n".join(lines) + "\n"


def _comment(text: str, indent: str = "") -> list[str]:
    return textwrap.wrap(
        printable(text), _LINE, initial_indent="# ", subsequent_indent=f"# {indent}", break_on_hyphens=False
    )


def _table(heading: str, table: Table, comments: dict[str, str]) -> Iterator[str]:
    """Takes the comments that it uses out of `comments`."""
    yield from ("", heading)
    for key, value in table.items():
        if key == "segment":
            for segment in value:
                yield from _table("[[output.segment]]", segment, comments)
        else:
            first, newline, rest = f"{key} = {_value(value)}".partition("\n")
            yield first + (f"  # {comments.pop(key)}" if key in comments else "") + newline + rest


def _value(value: Any) -> str:
    if isinstance(value, str):
        name = "".join(char if char.isprintable() or char in _JOINERS else " " for char in value).strip()
        return tomlkit.string(name[:_LONGEST_NAME].strip() or "unnamed").as_string()
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_value(each)}" for key, each in value.items()) + " }"
    if isinstance(value, list):
        items = ", ".join(map(_value, value))
        if len(items) < _LINE // 2:
            return f"[{items}]"
        return "[\n" + textwrap.fill(items, _LINE, initial_indent="  ", subsequent_indent="  ") + ",\n]"
    return f"{value:g}" if isinstance(value, float) else str(value).lower()
