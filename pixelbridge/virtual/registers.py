"""What the chips of a chain hold, and how a latched frame changes it.

Each chip keeps the first word that reaches it and forwards the rest. So a short frame leaves the
later chips as they were, and surplus words fall off the end.
"""

import struct
from collections.abc import Sequence

from pixelbridge.encoders.profile import Chip, Framing
from pixelbridge.virtual.violations import Violations

_COMMAND = 0xFF
_AUTOMATIC_INPUT = b"\xff\xff\xff"
_LEVEL_MARK = 0xE0


class Registers:
    def __init__(self, chip: Chip, pixels: int, violations: Violations) -> None:
        self._chip = chip
        self._pixel_count = pixels
        self._violations = violations
        self._wire_places = [chip.order.index(colour) for colour in "rgbw" if colour in chip.order]
        self._chips = -(-pixels // chip.pixels_per_chip)
        self._level_bytes = int(chip.framing is Framing.APA102)
        self._word_bytes = self._level_bytes + chip.pixels_per_chip * chip.pixel_bytes
        has_header = chip.framing in (Framing.CURRENT_HEADER, Framing.MODE_HEADER)
        self._header_bytes = 2 * self._word_bytes if has_header else 0
        self._colour_words = bytearray(self._chips * self._word_bytes)
        # Each chip's last current command or C1.
        self._current_words: list[bytes | None] = [None] * self._chips
        self._pixels: list[tuple[int, ...]] | None = None
        self.frame_bytes = self._header_bytes + len(self._colour_words)
        self.word_bits = 8 * self._word_bytes
        self.chips_reached = 0  # by the longest frame
        self.frames = 0
        self.current_frames = 0

    def latch(self, data: bytes, bits: int, time_ns: int) -> bool:
        """Takes the first `frame_bytes` of a frame of so many bits. False if no chip took a word."""
        size = self._word_bytes
        if spare_bits := bits % self.word_bits:
            self._violations.add(time_ns, f"partial word: the frame ends {spare_bits} bits into {self.word_bits}")
        header, words = data[: self._header_bytes], data[self._header_bytes : len(data) // size * size]
        if fault := self._framing_fault(header, words):
            self._violations.add(time_ns, f"{fault}; the frame is ignored")
            return False
        if not words:
            return False

        self._pixels = None
        reached = len(words) // size
        self.chips_reached = max(self.chips_reached, reached)
        if self._chip.framing is Framing.CURRENT_COMMANDS and _COMMAND in words[::size]:
            self._take_commands(words, time_ns)
            return True
        if self._chip.framing is Framing.CURRENT_HEADER:
            self._current_words[:reached] = [header[:size]] * reached
        self._colour_words[: len(words)] = words
        self.frames += 1
        return True

    def _framing_fault(self, header: bytes, words: bytes) -> str | None:
        if self._level_bytes and min(words[:: self._word_bytes], default=_LEVEL_MARK) < _LEVEL_MARK:
            return "bad level byte: its top three bits must be set"
        if not self._header_bytes:
            return None
        c1, c2 = header[: self._word_bytes], header[self._word_bytes :]
        if len(header) < self._header_bytes or c2 != bytes(byte ^ 0xFF for byte in c1):
            return f"bad C2: in the frame's header, [{c2.hex(' ')}] is not the complement of C1 [{c1.hex(' ')}]"
        if self._chip.framing is Framing.MODE_HEADER:
            return None if c1 == _AUTOMATIC_INPUT else f"bad C1: [{c1.hex(' ')}] is not ff ff ff"
        return None if max(c1) < 0x40 else f"bad C1: [{c1.hex(' ')}] has a code over 63"

    def _take_commands(self, words: bytes, time_ns: int) -> None:
        """Each chip judges its own word, so one frame can hold both currents and colours."""
        has_colour = sets_mode = False
        for index, at in enumerate(range(0, len(words), 3)):
            word = words[at : at + 3]
            if word[0] == _COMMAND:
                self._current_words[index] = word
                sets_mode |= bool(word[2] & 1)
            else:
                self._colour_words[at : at + 3] = word
                has_colour = True
        self.current_frames += 1
        self.frames += has_colour
        if sets_mode and not self._chip.constant_mode:
            self._violations.add(time_ns, "a current command sets the mode bit, which is a test mode")

    @property
    def pixels(self) -> list[tuple[int, ...]]:
        if self._pixels is None:
            self._pixels = self._unpack_pixels()
        return self._pixels

    def _unpack_pixels(self) -> list[tuple[int, ...]]:
        code = "B" if self._chip.colour_bytes == 1 else "H"
        values = struct.unpack(f">{len(self._colour_words) // self._chip.colour_bytes}{code}", self._colour_words)
        stride = self._level_bytes + len(self._wire_places)
        colours = [values[self._level_bytes + place :: stride] for place in self._wire_places]
        return list(zip(*colours, strict=True))[: self._pixel_count]

    @property
    def levels(self) -> list[int | None]:
        if not self._level_bytes:
            return [None] * self._chips
        return [byte & 0x1F for byte in self._colour_words[:: self._word_bytes]]

    @property
    def currents_ma(self) -> list[tuple[float, ...] | None]:
        currents = {word: self._milliamps(word) for word in set(self._current_words)}
        return [currents[word] for word in self._current_words]

    @property
    def highest_ma(self) -> float:
        """The highest current that any chip holds; 0 if none has one programmed."""
        words = set(self._current_words[: self.chips_reached])
        return max((ma for word in words for ma in self._milliamps(word) or ()), default=0)

    def _milliamps(self, word: bytes | None) -> tuple[float, ...] | None:
        register = self._chip.current
        if word is None or register is None:
            return None
        codes: Sequence[int] = word
        if self._chip.framing is Framing.CURRENT_COMMANDS:
            fields = int.from_bytes(word, "big")
            codes = [fields >> shift & 0x1F for shift in (11, 6, 1)]
        return tuple(register.milliamps(codes[place]) for place in self._wire_places)

    @property
    def constant(self) -> list[bool]:
        has_mode = self._chip.constant_mode
        return [bool(has_mode and word and word[2] & 1) for word in self._current_words]
