"""Text to a checked Patch, or a PatchError that names line, key and mend."""

import json
import re
import sys
import tomllib
from collections.abc import Mapping
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from pixelbridge.config import syntax
from pixelbridge.config.problems import PatchError, Problem, at_keys, key_on
from pixelbridge.config.schema import FORMAT_VERSION, Patch
from pixelbridge.errors import KeyPath, suggest

_HEADINGS = {"output": "[[output]]", "segment": "[[output.segment]]", "supply": "[[supply]]", "canvas": "[[canvas]]"}
_LIMITS = {
    "greater_than": "Write a number above {gt:g}.",
    "greater_than_equal": "That is too small: the least is {ge:g}.",
    "less_than": "That is too large: it must be under {lt:g}.",
    "less_than_equal": "That is too large: the limit is {le:.12g}.",
    "too_short": "Give at least {min_length}.",
    "too_long": "That is too many: the limit is {max_length}.",
}
_MOST_BITS = 256  # of a whole number: more than any key takes, even a name written as 63 digits
_HUGE = "This number has far too many digits. Write the number that is meant."


def parse(text: str, origin: str) -> Patch:
    try:
        document = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise PatchError(origin, [syntax.explain(text, str(error))]) from None
    except RecursionError:
        raise PatchError(origin, [Problem(1, (), "It has brackets nested too deep. Is it a patch file?")]) from None
    except ValueError:
        raise PatchError(origin, [_unreadable_number(text)]) from None
    if key := _huge_number(document):
        raise at_keys(text, origin, [(key, _HUGE)])

    written = document.get("version")
    version = str(written).strip() if isinstance(written, int | str) else ""
    if version.isdecimal() and float(version) > FORMAT_VERSION:
        message = f"Format version {version[:20]} is newer than this pixelbridge reads ({FORMAT_VERSION}). Upgrade it."
        raise at_keys(text, origin, [(("version",), message)])
    try:
        return Patch.model_validate(document)
    except ValidationError as error:
        # A misspelt key also leaves the right one missing; the misspelling is the cause.
        details = sorted(error.errors()[:100], key=lambda detail: detail["type"] != "extra_forbidden")
        raise at_keys(text, origin, [(detail["loc"], _explain(detail)) for detail in details]) from None


def _unreadable_number(text: str) -> Problem:
    """Python refuses to read a decimal number of thousands of digits, and tomllib does not say where it stood."""
    for number, line in enumerate(text.split("\n"), 1):
        code = re.sub(r"""'[^']*'|"[^"]*"|#.*|_""", "", line)
        if any(len(digits) > sys.get_int_max_str_digits() for digits in re.findall("[0-9]+", code)):
            return Problem(number, key_on(line), _HUGE)
    return Problem(1, (), _HUGE)


def _huge_number(document: dict[str, Any]) -> KeyPath | None:
    """The key of a number that is too long even to print in a message, as one in hex, octal or binary can be."""
    waiting: list[tuple[KeyPath, Any]] = [((), document)]
    while waiting:
        key, holder = waiting.pop()
        for part, value in holder.items() if isinstance(holder, dict) else enumerate(holder):
            if isinstance(value, dict | list):
                waiting.append(((*key, part), value))
            elif isinstance(value, int) and value.bit_length() > _MOST_BITS:
                return (*key, part)
    return None


def _explain(detail: Mapping[str, Any]) -> str:
    kind, key = detail["type"], detail["loc"]
    name = next((part for part in reversed(key) if isinstance(part, str)), "")
    if kind == "extra_forbidden":
        return _unknown_key(key[:-1], name)
    if name in _HEADINGS and kind in ("missing", "list_type", "model_type"):
        return f"Write at least one {_HEADINGS[name]} table, with two brackets."
    if kind == "missing":
        return f'The key "{name}" is missing. Add it.'
    value = detail["input"]
    shown = "" if isinstance(value, list | dict) else f"{json.dumps(value, default=str, ensure_ascii=False)[:60]}: "
    if kind == "value_error":
        return shown + str(detail["ctx"]["error"])
    if kind == "literal_error":
        choices = detail["ctx"]["expected"].replace(" or ", ", ").replace("'", "").split(", ")
        return f"{shown}There is no such choice. {suggest(str(value), choices)}"
    if kind == "model_type":
        return f"{shown}Write a table with the keys {', '.join(_table_at(key).model_fields)}."
    if kind in _LIMITS:
        return shown + _LIMITS[kind].format(**detail["ctx"])
    return f"{shown}{detail['msg']}."


def _unknown_key(table: KeyPath, name: str) -> str:
    homes: dict[str, KeyPath] = {
        "[[output]]": ("output",),
        "[[output.segment]]": ("output", "segment"),
        "[input]": ("input",),
    }
    for heading, home in homes.items():
        if name in _table_at(home).model_fields:
            return f"This key is unknown here. Move it to the lines right under {heading}."
    return f"There is no such key. {suggest(name, _table_at(table).model_fields)}"


def _table_at(key: KeyPath) -> type[BaseModel]:
    model: type[BaseModel] = Patch
    for part in key:
        if isinstance(part, str):
            annotation = model.model_fields[part].annotation
            kinds = (annotation, *get_args(annotation))
            model = next(kind for kind in kinds if isinstance(kind, type) and issubclass(kind, BaseModel))
    return model
