"""Writes a zstd FSEQ of unknown length, which is a whole show after every `commit`.

Each block is one zstd stream, since older players read no more than that. A commit flushes the stream and leaves it
open, so how often the show is made safe does not depend on how long its blocks are.
"""

import os
from collections.abc import Mapping, Sequence
from typing import Protocol

from pixelbridge.shows.fseq.codecs import zstd
from pixelbridge.shows.fseq.faults import ShowError
from pixelbridge.shows.fseq.header import FRAMES_AT, MAX_BLOCKS, TABLE_AT, TABLE_ENTRY, pack_header

# Short blocks are quick to seek in, and long ones spare the table. They start at a second and double, for 36 hours.
_FIRST_BLOCK_MS = 1000
_BLOCKS_OF_ONE_LENGTH = 512
_MAX_BLOCK_BYTES = 1 << 30  # unpacked; keeps the packed length within the table's 32 bits
_LEVEL = 2  # as FPP's


class Target(Protocol):
    def write_at(self, data: bytes, offset: int) -> None: ...
    def sync(self) -> None: ...


class Writer:
    """Once the target has failed, the file stays as it was at the last commit, and `finish` does nothing."""

    def __init__(
        self, target: Target, frame_bytes: int, step_ms: int, sparse: Sequence[range], variables: Mapping[bytes, bytes]
    ) -> None:
        module = zstd()
        parameter = module.CompressionParameter
        self._zstd = module.ZstdCompressor(options={parameter.compression_level: _LEVEL, parameter.checksum_flag: 1})
        self._target, self._frame_bytes, self._step_ms = target, frame_bytes, step_ms
        self.frames = self.committed_frames = self.size_bytes = 0
        self._table = bytearray()  # the entries of the closed blocks
        self._settled_bytes = 0  # of those, how much the file has
        self._has_failed = False
        # FPP tells one show from another by this number, which is usually the time.
        self._append(pack_header(frame_bytes, step_ms, sparse, variables, int.from_bytes(os.urandom(6))))
        self._block_frame, self._block_offset = 0, self.size_bytes

    def add(self, frame: bytes) -> None:
        if len(frame) != self._frame_bytes:
            raise ValueError(f"a frame has {self._frame_bytes} bytes, not {len(frame)}")
        blocks = len(self._table) // TABLE_ENTRY.size
        if blocks == MAX_BLOCKS:
            raise ShowError("The show is as long as an FSEQ file can be. Record the rest as another show.")
        self._append(self._zstd.compress(frame))
        self.frames += 1
        held = self.frames - self._block_frame
        block_ms = _FIRST_BLOCK_MS << blocks // _BLOCKS_OF_ONE_LENGTH
        if held * self._step_ms >= block_ms or held * self._frame_bytes >= _MAX_BLOCK_BYTES:
            self._close_block()

    def commit(self) -> None:
        """Makes every frame so far safe from a power cut."""
        entries = bytes(self._table[self._settled_bytes :])
        if self.frames > self._block_frame:
            self._append(self._zstd.flush(self._zstd.FLUSH_BLOCK))
            entries += self._open_entry()
        # The frames, the table and the count reach the card in this order, so none names what is not there yet.
        self._has_failed = True
        self._target.sync()
        self._target.write_at(entries, TABLE_AT + self._settled_bytes)
        self._target.sync()
        self._target.write_at(self.frames.to_bytes(4, "little"), FRAMES_AT)
        self._target.sync()
        self._has_failed = False
        self._settled_bytes, self.committed_frames = len(self._table), self.frames

    def finish(self) -> None:
        if self._has_failed:
            return
        if self.frames > self._block_frame:
            self._close_block()
        self.commit()

    def _open_entry(self) -> bytes:
        return TABLE_ENTRY.pack(self._block_frame, self.size_bytes - self._block_offset)

    def _close_block(self) -> None:
        self._append(self._zstd.flush(self._zstd.FLUSH_FRAME))
        self._table += self._open_entry()
        self._block_frame, self._block_offset = self.frames, self.size_bytes

    def _append(self, data: bytes) -> None:
        if data:
            self._has_failed = True
            self._target.write_at(data, self.size_bytes)
            self._has_failed = False
            self.size_bytes += len(data)
