"""All that comes before the frames of an FSEQ file, as FPP's docs/FSEQ_Sequence_File_Format.txt lays it out."""

import struct
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

from pixelbridge.shows.fseq.faults import BadShow, cut_short, damaged

MAX_HEADER_BYTES = 65535
MAX_FRAME_BYTES = 8 << 20
MAX_BLOCKS = 4095
MAX_RANGES = 255
SPARSE_CHANNELS = 1 << 24  # a sparse range starts below this
STEPS_MS = range(1, 256)

FRAMES_AT, TABLE_AT = 14, 32
TABLE_ENTRY = struct.Struct("<II")  # first frame, compressed length
_FIXED = struct.Struct("<4sHBBHIIBxBBBx")
_VARIABLE = struct.Struct("<H2s")
_RANGE_BYTES = 6


class Compression(IntEnum):
    NONE = 0
    ZSTD = 1
    ZLIB = 2


class Block(NamedTuple):
    first_frame: int
    frames: int
    offset: int
    size_bytes: int


@dataclass(frozen=True)
class Header:
    version: str
    compression: Compression
    frame_bytes: int
    frames: int
    step_ms: int
    blocks: tuple[Block, ...]  # they hold every frame once; a plain file is one block
    sparse: tuple[range, ...]  # channels from 0; empty unless the file is sparse
    variables: Mapping[bytes, bytes]  # by their two letters

    @property
    def ranges(self) -> tuple[range, ...]:
        """The channels, from 0, that a stored frame holds one after another."""
        return self.sparse or (range(self.frame_bytes),)

    @property
    def seconds(self) -> float:
        return self.frames * self.step_ms / 1000


def parse_header(head: bytes, file_bytes: int) -> Header:
    """`head` is the first MAX_HEADER_BYTES of the file, or all of a shorter one."""
    _check_start(head)
    _, data_at, minor, major, _, frame_bytes, frames, step_ms, packing, slots, range_count = _FIXED.unpack_from(head)
    if major not in (1, 2):
        raise BadShow(f"The show is FSEQ version {major}.{minor}. Save it as version 1 or 2.")
    if major == 1:
        packing = slots = range_count = 0
    table_at = TABLE_AT if major == 2 else 28
    ranges_at = table_at + (packing >> 4 << 8 | slots) * TABLE_ENTRY.size
    variables_at = ranges_at + range_count * _RANGE_BYTES
    if data_at < variables_at:
        raise damaged(f"its frames begin at byte {data_at}, inside a header of {variables_at} bytes")
    if len(head) < data_at:
        raise cut_short(f"it ends after {len(head)} bytes, inside a header of {data_at}")
    _check_sizes(frame_bytes, frames, step_ms)
    try:
        compression = Compression(packing & 15)
    except ValueError:
        raise BadShow(f"The show has compression type {packing & 15}. Save it with zstd, zlib or none.") from None
    if compression:
        blocks = _blocks(head[table_at:ranges_at], frames, data_at, file_bytes)
    else:
        blocks = (Block(0, frames, data_at, frames * frame_bytes),)
    if (end := blocks[-1].offset + blocks[-1].size_bytes) > file_bytes:
        raise cut_short(f"it has {file_bytes} bytes, and its {frames} frames need {end}")
    sparse = _sparse(head[ranges_at:variables_at], frame_bytes)
    variables = dict(_variables(head[variables_at:data_at]))
    return Header(f"{major}.{minor}", compression, frame_bytes, frames, step_ms, blocks, sparse, variables)


def header_bytes(sparse: Sequence[range], variables: Mapping[bytes, bytes]) -> int:
    """The size of what `pack_header` makes, which must not pass MAX_HEADER_BYTES."""
    size = TABLE_AT + MAX_BLOCKS * TABLE_ENTRY.size + len(sparse) * _RANGE_BYTES
    size += sum(_VARIABLE.size + len(data) for data in variables.values())
    return size + -size % 4


def pack_header(
    frame_bytes: int, step_ms: int, sparse: Sequence[range], variables: Mapping[bytes, bytes], identifier: int
) -> bytes:
    """The header of a zstd file of version 2.1 with no frames yet, and the largest block table."""
    size = header_bytes(sparse, variables)
    if size > MAX_HEADER_BYTES:
        raise damaged("its variable headers leave no room for a block table")
    tables = bytes(MAX_BLOCKS * TABLE_ENTRY.size)
    tables += b"".join(each.start.to_bytes(3, "little") + len(each).to_bytes(3, "little") for each in sparse)
    packing = MAX_BLOCKS >> 8 << 4 | Compression.ZSTD, MAX_BLOCKS & 255, len(sparse)
    fixed = _FIXED.pack(b"PSEQ", size, 1, 2, TABLE_AT + len(tables), frame_bytes, 0, step_ms, *packing)
    rest = b"".join(_VARIABLE.pack(_VARIABLE.size + len(data), code) + data for code, data in variables.items())
    return (fixed + identifier.to_bytes(8, "little") + tables + rest).ljust(size, b"\0")


def _check_start(head: bytes) -> None:
    if not head:
        raise BadShow("The file is empty. Copy it again.")
    if head.startswith(b"ESEQ"):
        raise BadShow("The file is an effect (ESEQ), not a show. Render the whole sequence as an FSEQ file.")
    if not head.startswith((b"PSEQ", b"FSEQ")):
        raise BadShow("The file is not an FSEQ show: it does not begin with PSEQ. Use the .fseq that xLights renders.")
    if len(head) < _FIXED.size:
        raise cut_short(f"it ends after {len(head)} bytes, inside its header")


def _check_sizes(frame_bytes: int, frames: int, step_ms: int) -> None:
    if not frames:
        raise damaged("it has no frames")
    if not frame_bytes:
        raise damaged("it has no channels")
    if not step_ms:
        raise damaged("its step is 0 ms")
    if frame_bytes > MAX_FRAME_BYTES:
        raise BadShow(
            f"The show has {frame_bytes} channels, and the limit is {MAX_FRAME_BYTES}. "
            "Save it as a sparse file, with this controller's channels only."
        )


def _blocks(table: bytes, frames: int, offset: int, file_bytes: int) -> tuple[Block, ...]:
    # Like FPP, take a file whose table was never filled in as one block.
    entries = [entry for entry in TABLE_ENTRY.iter_unpack(table) if entry[1]] or [(0, file_bytes - offset)]
    starts = [first for first, _ in entries]
    if starts[0]:
        raise damaged(f"its first block begins at frame {starts[0]}, not 0")
    if starts != sorted(starts):
        raise damaged("its block table is out of order")
    blocks = []
    for (first, size), following in zip(entries, [*starts[1:], frames], strict=True):
        # A recording enters a block in the table before it counts that block's frames.
        if (count := min(following, frames) - first) > 0:
            blocks.append(Block(first, count, offset, size))
        offset += size
    return tuple(blocks)


def _sparse(table: bytes, frame_bytes: int) -> tuple[range, ...]:
    numbers = [int.from_bytes(table[at : at + 3], "little") for at in range(0, len(table), 3)]
    starts, lengths = numbers[::2], numbers[1::2]
    if lengths and sum(lengths) != frame_bytes:
        raise damaged(f"its sparse ranges hold {sum(lengths)} channels, but its frames {frame_bytes}")
    return tuple(range(start, start + length) for start, length in zip(starts, lengths, strict=True))


def _variables(data: bytes) -> Iterator[tuple[bytes, bytes]]:
    # FPP plays a show whatever these hold, so one that overruns the header only ends the list.
    at = 0
    while at + _VARIABLE.size < len(data):
        size, code = _VARIABLE.unpack_from(data, at)
        if size > _VARIABLE.size:
            yield code, data[at + _VARIABLE.size : at + size]
        at += max(size, _VARIABLE.size)
