"""MultiSync datagrams, as FPP's src/MultiSync.cpp writes and reads them."""

import re
import struct
from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum
from ipaddress import IPv4Address
from typing import NamedTuple

from pixelbridge import __version__
from pixelbridge.config.show_names import is_show_name, without_suffix

PORT = 32320
GROUP = "239.70.80.80"

_MAGIC = b"FPPD"
_HEADER = struct.Struct("<4sBH")  # magic, type, bytes that follow
_SYNC = struct.Struct("<BBIf")  # action, kind of file, frame, seconds; then the file's name and a NUL
_PING = struct.Struct(">BBBHHB4s65s41s41s121s14x")
_TYPE_SYNC, _TYPE_BLANK, _TYPE_PING = 1, 3, 4
_KIND_SEQUENCE = 0
_LEAST_PING_BYTES = 169
_PING_VERSION = 3
_OTHER_HARDWARE = 0xC0  # every other code names some maker's product
_MODE_REMOTE = 8
_MOST_RANGES_BYTES = 120
_MOST_SECONDS = 2**32 * 0.255  # the longest show that FSEQ can hold


class Action(IntEnum):
    START = 0
    STOP = 1
    SYNC = 2
    OPEN = 3


class Sync(NamedTuple):
    action: Action
    show: str | None  # with no suffix; None for a name that no stored show can have
    frame: int
    seconds: float


@dataclass(frozen=True)
class Blank:
    """The player has darkened its outputs."""


@dataclass(frozen=True)
class Question:
    """A ping that asks every device to answer."""


def parse(data: bytes) -> Sync | Blank | Question | None:
    """None for all that is malformed or not followed: commands, events, plugin data, media and others' answers."""
    if len(data) < _HEADER.size:
        return None
    magic, kind, length = _HEADER.unpack_from(data)
    body = data[_HEADER.size :]
    if magic != _MAGIC or length != len(body):
        return None
    if kind == _TYPE_SYNC:
        return _sync(body)
    if kind == _TYPE_PING and length >= _LEAST_PING_BYTES and body[1]:
        return Question()
    return Blank() if kind == _TYPE_BLANK else None


def _sync(body: bytes) -> Sync | None:
    name, terminated, _ = body[_SYNC.size :].partition(b"\0")
    if not terminated:
        return None
    action, kind, frame, seconds = _SYNC.unpack_from(body)
    if kind != _KIND_SEQUENCE or action > max(Action) or not abs(seconds) <= _MOST_SECONDS:  # NaN fails too
        return None
    show = without_suffix(name.decode(errors="surrogateescape"))
    return Sync(Action(action), show if is_show_name(show) else None, frame, max(seconds, 0.0))


def ping_reply(name: str, address: str, channels: Iterable[range]) -> bytes:
    """An answer, or an announcement. `address` is ours on the asker's network; `channels` count from 1."""
    major, minor = map(int, re.findall(r"\d+", __version__)[:2])
    numbers = (_PING_VERSION, 0, _OTHER_HARDWARE, major, minor, _MODE_REMOTE)
    texts = (_cut(name, 64), _cut(__version__, 40), b"pixelbridge", _ranges(channels).encode())
    body = _PING.pack(*numbers, IPv4Address(address).packed, *texts)
    return _HEADER.pack(_MAGIC, _TYPE_PING, len(body)) + body


def _cut(text: str, most_bytes: int) -> bytes:
    return text.encode()[:most_bytes].decode(errors="ignore").encode()


def _ranges(channels: Iterable[range]) -> str:
    """From 0, with both ends included. Where they do not fit, one range covers them all."""
    spans: list[list[int]] = []
    for run in sorted(filter(None, channels), key=lambda run: run.start):
        if spans and run.start - 1 <= spans[-1][1] + 1:
            spans[-1][1] = max(spans[-1][1], run.stop - 2)
        else:
            spans.append([run.start - 1, run.stop - 2])
    text = ",".join(f"{first}-{last}" for first, last in spans)
    return text if len(text) <= _MOST_RANGES_BYTES else f"{spans[0][0]}-{spans[-1][1]}"
