"""What a patch file may write where a show is named."""

import re
from typing import Any

SUFFIX = ".fseq"
MAX_NAME_BYTES = 200
MAX_LISTED = 255
NAME_RULE = (
    f"1 to {MAX_NAME_BYTES} bytes on one line, with no slash, no space at either end, and no dot or # at the start"
)
_COLOUR = re.compile(r"#[0-9a-f]{6}([0-9a-f]{2})?")


def without_suffix(name: str) -> str:
    return name[: -len(SUFFIX)] if name.lower().endswith(SUFFIX) else name


def is_show_name(name: str, most_bytes: int = MAX_NAME_BYTES) -> bool:
    """True only for a name that makes a plain, unhidden file inside the shows' folder, and that a patch can write."""
    is_plain = name.isprintable() and name == name.strip() and not re.search(r"^[.#]|[/\\]", name)
    return is_plain and 0 < len(name.encode()) <= most_bytes


def shows(value: Any) -> list[str]:
    """One show, colour or test pattern, or a list of them."""
    listed = value if isinstance(value, list) else [value]
    if not 1 <= len(listed) <= MAX_LISTED:
        raise ValueError(f'Name 1 to {MAX_LISTED} shows, such as ["warm", "sparkle"].')
    return [_show(each) for each in listed]


def _show(value: Any) -> str:
    if type(value) not in (str, int):
        raise ValueError('Write a show\'s name in quotes, such as "warm", or a colour such as "#402000".')
    text = str(value).strip()
    if text.startswith("#"):
        if not _COLOUR.fullmatch(text.lower()):
            raise ValueError('Write a colour with six hex digits, such as "#402000", or eight with white.')
        return text.lower()
    if not is_show_name(without_suffix(text)):
        raise ValueError(f'Write the name alone, such as "warm" for shows/warm.fseq: {NAME_RULE}.')
    return text
