"""FSEQ files read and made from FPP's description of the format, with no code of pixelbridge's.

The reader works as FPP's does, a whole block at a time, and uses another binding of zstd than the product.
"""

import struct
import zlib
from types import SimpleNamespace

import zstandard


def number(data, at, size):
    return int.from_bytes(data[at : at + size], "little")


def read_fseq(data):
    """Of a zstd file. Its `frames` run from channel 1, with zeros outside any sparse ranges."""
    assert data[:4] == b"PSEQ" and data[7] == 2 and data[20] & 15 == 1
    width, count, slots = number(data, 10, 4), number(data, 14, 4), (data[20] & 0xF0) * 16 + data[21]
    table = [(number(data, 32 + 8 * slot, 4), number(data, 36 + 8 * slot, 4)) for slot in range(slots)]
    table = [(first, size) for first, size in table if size and first < count]
    at = 32 + 8 * slots
    ranges = [(number(data, at + 6 * each, 3), number(data, at + 6 * each + 3, 3)) for each in range(data[22])]
    at += 6 * len(ranges)
    assert at == number(data, 8, 2)
    variables = {}
    while at + 4 < number(data, 4, 2):
        variables[data[at + 2 : at + 4]] = data[at + 4 : at + number(data, at, 2)]
        at += number(data, at, 2)
    at, stored, is_ended = number(data, 4, 2), [], True
    for first, size in table:
        assert first == len(stored) and is_ended
        stream = zstandard.ZstdDecompressor().decompressobj()
        raw = stream.decompress(data[at : at + size])
        assert len(raw) % width == 0 and not stream.unused_data
        stored += [raw[start : start + width] for start in range(0, len(raw), width)]
        at, is_ended = at + size, stream.eof
    assert len(stored) >= count
    frames = [_spread(frame, ranges) if ranges else frame for frame in stored[:count]]
    return SimpleNamespace(
        frames=frames, step_ms=data[18], ranges=ranges, variables=variables, blocks=len(table), is_ended=is_ended
    )


def _spread(frame, ranges):
    full = bytearray(max(start + size for start, size in ranges))
    for start, size in ranges:
        full[start : start + size], frame = frame[:size], frame[size:]
    return bytes(full)


def make_fseq(frames, kind="zstd", *, per_block=3, ranges=(), step_ms=25, variables=(), pack=None):
    """`kind` is v1, plain, zstd or zlib, and `pack` replaces the compressor."""
    pack = pack or {"zstd": zstandard.ZstdCompressor(write_checksum=True).compress, "zlib": zlib.compress}.get(kind)
    tables, body, slots = b"", b"".join(frames), 0
    if pack:
        firsts = range(0, len(frames), per_block)
        blocks = [pack(b"".join(frames[first : first + per_block])) for first in firsts]
        tables = b"".join(struct.pack("<II", *entry) for entry in zip(firsts, map(len, blocks), strict=True)) + bytes(8)
        body, slots = b"".join(blocks), len(blocks) + 1
    tables += b"".join(value.to_bytes(3, "little") for each in ranges for value in each)
    rest = b"".join(struct.pack("<H", 4 + len(data)) + code + data for code, data in dict(variables).items())
    if kind == "v1":
        major, middle = 1, bytes(8)
    else:
        packing = slots >> 8 << 4 | ["plain", "zstd", "zlib"].index(kind)
        major, middle = 2, bytes([packing, slots & 255, len(ranges)]) + bytes(9) + tables
    at = 20 + len(middle)
    fixed = struct.pack("<4sHBBHIIBx", b"PSEQ", at + len(rest), 0, major, at, len(frames[0]), len(frames), step_ms)
    return fixed + middle + rest + body
