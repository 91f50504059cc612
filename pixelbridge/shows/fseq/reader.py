"""Reads any frame of a show from disk. It holds one frame and one decompressor, however large a block is."""

import os
from bisect import bisect_right
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO, Self

from pixelbridge.shows.fseq.codecs import MAX_WINDOW_LOG, decompressor
from pixelbridge.shows.fseq.faults import BadShow, ShowError, cut_short, damaged
from pixelbridge.shows.fseq.header import MAX_HEADER_BYTES, Block, Compression, parse_header
from pixelbridge.shows.fseq.note import read_note

_CHUNK_BYTES = 1 << 16


def open_quietly(path: Path, flags: int = 0) -> int:
    """Opens for reading, and spares the card the write of an access time where the file's owner is this user."""
    flags |= os.O_RDONLY | os.O_NONBLOCK  # a named pipe must not hang its reader
    with suppress(PermissionError):
        return os.open(path, flags | os.O_NOATIME)
    return os.open(path, flags)


def unreadable(error: OSError) -> ShowError:
    return ShowError(f"The show cannot be read: {error.strerror}. Check the file and the card.")


class Show:
    """For one thread at a time. Every fault is a ShowError, after which other frames can still be asked for."""

    def __init__(self, file: BinaryIO) -> None:
        """Takes the file over, and closes it if it is refused."""
        self._file = file
        try:
            head = _read(file, 0, MAX_HEADER_BYTES)
            # The size is taken second, since a show that is being recorded grows before its header says so.
            self.size_bytes = os.fstat(file.fileno()).st_size
            self.header = parse_header(head, self.size_bytes)
            self.note = read_note(self.header)  # None unless pixelbridge recorded it
        except BaseException:
            file.close()
            raise
        self._stream: _BlockStream | None = None
        self._latest = -1, b""

    @classmethod
    def open(cls, path: Path) -> Self:
        try:
            return cls(open(path, "rb", buffering=0, opener=lambda *_: open_quietly(path)))
        except OSError as error:
            raise unreadable(error) from None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def rest(self) -> None:
        """Gives up the decompressor and the latest frame."""
        self._stream, self._latest = None, (-1, b"")

    def close(self) -> None:
        self.rest()
        self._file.close()

    def frame(self, index: int) -> bytes:
        """The frame as it is stored, counted from 0. Going back unpacks its block again from the start."""
        if not 0 <= index < self.header.frames:
            raise IndexError(f"frame {index} of {self.header.frames}")
        if index != self._latest[0]:
            self._latest = index, self._unpack(index) if self.header.compression else self._plain(index)
        return self._latest[1]

    def check(self) -> None:
        """Reads the whole show, and raises a BadShow that names the first fault."""
        for block in self.header.blocks:
            if self.header.compression:
                stream = _BlockStream(self._file, self.header.compression, block)
                stream.skip_to(block.frames * self.header.frame_bytes)
                stream.drain()
            else:
                for offset in range(block.offset, block.offset + block.size_bytes, _CHUNK_BYTES):
                    _read(self._file, offset, _CHUNK_BYTES)

    def _plain(self, index: int) -> bytes:
        size = self.header.frame_bytes
        frame = _read(self._file, self.header.blocks[0].offset + index * size, size)
        if len(frame) < size:
            raise cut_short(f"it ends before frame {index}")
        return frame

    def _unpack(self, index: int) -> bytes:
        header = self.header
        block = header.blocks[bisect_right(header.blocks, index, key=lambda each: each.first_frame) - 1]
        position = (index - block.first_frame) * header.frame_bytes
        stream, self._stream = self._stream, None  # a stream that fails is not used again
        if stream is None or stream.block is not block or stream.position > position:
            stream = _BlockStream(self._file, header.compression, block)
        stream.skip_to(position)
        frame = stream.read(header.frame_bytes)
        self._stream = stream
        return frame


class _BlockStream:
    """The unpacked bytes of one block. It may be several streams, and after a power cut its last has no end."""

    def __init__(self, file: BinaryIO, compression: Compression, block: Block) -> None:
        self.block = block
        self.position = 0
        self._file, self._compression = file, compression
        self._offset, self._end = block.offset, block.offset + block.size_bytes
        self._decompressor, self._error = decompressor(compression)

    def read(self, size: int) -> bytes:
        parts = []
        while size:
            if not (part := self._some(size)):
                raise damaged(f"{self._name} holds too few frames")
            parts.append(part)
            size -= len(part)
        return b"".join(parts)

    def skip_to(self, position: int) -> None:
        while self.position < position:
            self.read(min(position - self.position, _CHUNK_BYTES))

    def drain(self) -> None:
        """Reads on to the end of the present stream, where its checksum is."""
        while not self._decompressor.eof and self._some(_CHUNK_BYTES, across_streams=False):
            pass

    @property
    def _name(self) -> str:
        return f"the block of frames {self.block.first_frame} to {self.block.first_frame + self.block.frames - 1}"

    def _some(self, most: int, *, across_streams: bool = True) -> bytes:
        """At least one byte, unless the block is over."""
        while True:
            data = b""
            if self._decompressor.eof:
                if not across_streams:
                    return b""
                data = self._decompressor.unused_data
                self._decompressor, _ = decompressor(self._compression)
            if self._decompressor.needs_input and not data:
                data = _read(self._file, self._offset, min(_CHUNK_BYTES, self._end - self._offset))
                self._offset += len(data)
                if not data:
                    return b""
            try:
                part = self._decompressor.decompress(data, most)
            except self._error as error:
                raise self._refusal(str(error)) from None
            if part:
                self.position += len(part)
                return part

    def _refusal(self, cause: str) -> BadShow:
        if "too much memory" in cause:
            limit_mib = 1 << MAX_WINDOW_LOG - 20
            return BadShow(f"The show needs over {limit_mib} MiB to unpack. Save it with a zstd level of 20 or less.")
        return damaged(f"{self._name} cannot be unpacked ({cause.rpartition(': ')[2]})")


def _read(file: BinaryIO, offset: int, size: int) -> bytes:
    try:
        return os.pread(file.fileno(), size, offset)
    except OSError as error:
        raise unreadable(error) from None
