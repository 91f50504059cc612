"""A JSON object or an XML element's attributes, read as the kinds of value that they should be."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping
from typing import Any

from pixelbridge.errors import UserError
from pixelbridge.importers.notes import quoted

_LARGEST = 2**31 - 1  # the programs keep their numbers in 32 bits
_NUMBER = re.compile(r"[-+]?([0-9]{1,18}(\.[0-9]{0,30})?|\.[0-9]{1,30})([eE][-+]?[0-9]{1,2})?")
_FLAGS = {"true": True, "yes": True, "false": False, "no": False}


class Fields:
    """Where a getter takes several keys, the first that is set counts. A null or blank value is not set."""

    def __init__(self, values: Mapping[str, Any], where: str) -> None:
        self.values = values
        self.where = where

    def has(self, *keys: str) -> bool:
        return self._first(keys) is not None

    def text(self, *keys: str, default: str = "") -> str:
        key = self._first(keys)
        if key is not None and isinstance(self.values[key], list | dict):
            raise self.fault(key, "text")
        return default if key is None else str(self.values[key]).strip()

    def word(self, *keys: str, default: str = "") -> str:
        """Text that is one of the program's keywords, in small plain letters."""
        return unicodedata.normalize("NFKC", self.text(*keys, default=default)).lower()

    def number(self, *keys: str, default: float = 0) -> float:
        key = self._first(keys)
        return default if key is None else self._number(key, self.values[key])

    def whole(self, *keys: str, default: int = 0, least: int = 0, most: int = _LARGEST) -> int:
        if (key := self._first(keys)) is None:
            return default
        value = self._number(key, self.values[key])
        if value % 1 or not least <= value <= most:
            bounds = f"from {least} to {most}" if most < _LARGEST else f"of {least} or more"
            raise self.fault(key, f"a whole number {bounds}")
        return int(value)

    def signed(self, *keys: str) -> int:
        return self.whole(*keys, least=-_LARGEST)

    def flag(self, *keys: str, default: bool = False) -> bool:
        word = self.word(*keys)
        return _FLAGS[word] if word in _FLAGS else bool(self.number(*keys, default=default))

    def wholes(self, key: str) -> list[int]:
        return [int(self._number(key, value)) for value in self._list(key)]

    def table(self, *path: str) -> Fields:
        """The object at the end of a path of keys; an empty one if it is missing."""
        key, *rest = path
        values = self.values[key] if self.has(key) else {}
        if not isinstance(values, dict):
            raise self.fault(key, "an object in { }")
        table = Fields(values, f"{self.where}, {key}")
        return table.table(*rest) if rest else table

    def tables(self, key: str) -> list[Fields]:
        items = self._list(key)
        if not all(isinstance(item, dict) for item in items):
            raise self.fault(key, "a list of objects in { }")
        return [Fields(item, f"{self.where}, {key} {number}") for number, item in enumerate(items, 1)]

    def fault(self, key: str, wanted: str) -> UserError:
        value = self.values.get(key)
        shown = "" if isinstance(value, list | dict) else f", not {quoted(str(value)[:40])}"
        return UserError(f"{self.where}: {key} should be {wanted}{shown}. Correct it in the program and save again.")

    def _first(self, keys: tuple[str, ...]) -> str | None:
        for key in keys:
            value = self.values.get(key)
            if value is not None and not (isinstance(value, str) and not value.strip()):
                return key
        return None

    def _list(self, key: str) -> list[Any]:
        items = self.values[key] if self.has(key) else []
        if not isinstance(items, list):
            raise self.fault(key, "a list in [ ]")
        return items

    def _number(self, key: str, value: Any) -> float:
        if isinstance(value, str) and _NUMBER.fullmatch(value.strip()):
            value = float(value)
        if not isinstance(value, int | float) or not abs(value) <= _LARGEST:
            raise self.fault(key, "a list of numbers" if isinstance(self.values[key], list) else "a number")
        return value
