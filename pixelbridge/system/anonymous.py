"""A patch with its numbers and our own words kept, and every word of its author's replaced."""

import re
from collections.abc import Iterator
from typing import Any

from pixelbridge.config.schema import Patch
from pixelbridge.errors import KeyPath

_PLACE_KEYS = ("latitude", "longitude")
_FREE_TEXT_KEYS = ("name", "supply")  # hidden even where the author has picked one of our words
_OUR_FORMS = r"all|hold|black|fade|(mono|[rgbw]{1,4})(16)?|#[0-9a-fA-F]{6,8}"  # of colours, layouts and on_loss
_LONGEST_LIST = 32  # of plain values, such as a map


def _schema_words(node: object) -> Iterator[str]:
    if isinstance(node, list):
        for each in node:
            yield from _schema_words(each)
    elif isinstance(node, dict):
        for key in ("properties", "enum"):
            yield from (word for word in node.get(key, ()) if isinstance(word, str))
        yield from _schema_words(list(node.values()))


class Anonymiser:
    """The same text always gets the same stand-in, so that names still refer to each other."""

    def __init__(self) -> None:
        self._ours = set(_schema_words(Patch.model_json_schema()))
        self._stand_ins: dict[str, str] = {}

    def key(self, path: KeyPath) -> str:
        return ".".join(self._word(part) for part in path if isinstance(part, str))

    def value(self, value: object, key: str = "") -> Any:
        if isinstance(value, dict):
            return {self._word(name): self.value(each, name) for name, each in value.items()}
        if isinstance(value, list):
            is_of_tables = all(isinstance(each, dict) for each in value)
            return [self.value(each, key) for each in (value if is_of_tables else value[:_LONGEST_LIST])]
        if isinstance(value, int | float) and key not in _PLACE_KEYS and self._is_ours(key):
            return value
        return self._word(value) if isinstance(value, str) and key not in _FREE_TEXT_KEYS else self._hide(str(value))

    def _is_ours(self, word: str) -> bool:
        return word in self._ours or bool(re.fullmatch(_OUR_FORMS, word))

    def _word(self, word: str) -> str:
        return word if self._is_ours(word) else self._hide(word)

    def _hide(self, text: str) -> str:
        return self._stand_ins.setdefault(text, f"hidden{len(self._stand_ins) + 1}")
