"""JSON as controllers accept it and people save it: with comments and trailing commas."""

import json
import re
from itertools import accumulate
from typing import Any

from pixelbridge.errors import UserError
from pixelbridge.importers.reading.files import MAX_JSON_BYTES, MAX_NESTING, Files

# Strings and comments may lack their ends, so that no text is scanned twice.
_STRING = r'"(?:[^"\\]|\\.)*+"?'
_COMMENT = re.compile(rf"({_STRING})|//[^\r\n]*|/\*.*?(?:\*/|\Z)|[\u00a0\u200b\u202f]", re.DOTALL)
_TRAILING_COMMA = re.compile(rf"({_STRING})|,(?=\s*+[\]}}])", re.DOTALL)
_NOT_A_BRACKET = re.compile(rf'{_STRING}|[^"\[\]{{}}]+', re.DOTALL)


def read_json(files: Files, name: str, program: str) -> Any:
    text = files.text(name, MAX_JSON_BYTES)
    for extra in (_COMMENT, _TRAILING_COMMA):
        text = extra.sub(lambda match: match[1] or " " + "\n" * match[0].count("\n"), text)
    depths = accumulate(1 if bracket in "[{" else -1 for bracket in _NOT_A_BRACKET.sub("", text))
    if any(depth > MAX_NESTING for depth in depths):
        raise UserError(f"{name} is nested more than {MAX_NESTING} deep, the limit. Is it a file from {program}?")
    try:
        return json.loads(text, strict=False)
    except json.JSONDecodeError as error:
        cause = f"line {error.lineno}: {error.msg.removesuffix(' at').lower()}"
    except ValueError:
        cause = "a number has thousands of digits"
    raise UserError(f"{name} is not the JSON that {program} saves ({cause}). Copy it again from {program}.")
