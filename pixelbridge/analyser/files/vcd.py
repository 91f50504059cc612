"""A VCD file's header: its time scale, its wires and, where the writer left a sign of it, its sample period."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice, takewhile
from pathlib import Path

from pixelbridge.analyser.files._dump import DumpScanner
from pixelbridge.analyser.files._tracks import Tracks
from pixelbridge.analyser.files.capture import MAX_WIRES, Capture
from pixelbridge.analyser.files.rates import period_ns
from pixelbridge.analyser.files.text import as_text, text_blocks
from pixelbridge.errors import UserError

_BREAKS = b" \t\n"
_MAX_HEADER_WORDS = 200_000
_MAX_DEPTH = 32  # of the scopes that a wire's full name spells out
_MAX_VECTOR_BITS = 64
_NOT_LOGIC = {"real", "realtime", "shortreal", "string", "event", "parameter", "integer", "time"}
_UNITS_NS = {"s": 1e9, "ms": 1e6, "us": 1e3, "ns": 1, "ps": 1e-3, "fs": 1e-6}
_SIMULATORS = re.compile("icarus|verilat|ghdl|modelsim|questa|vivado", re.IGNORECASE)


class VcdCapture(Capture):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._variables: dict[bytes, tuple[int, int]] = {}
        self._places: list[list[tuple[str, str]]] = []  # each wire's names, short and full
        self.tick_ns = 0
        scopes: list[str] = []
        is_exact = False
        for keyword, words in self._sections():
            text = as_text(b" ".join(words))
            if keyword == b"$timescale":
                self.tick_ns = self._tick_ns(text)
            elif keyword == b"$scope":
                scopes.append(text.partition(" ")[2])
                is_exact |= scopes == ["pixelbridge"]
            elif keyword == b"$upscope":
                del scopes[-1:]
            elif keyword == b"$var":
                self._declare(words, scopes[-_MAX_DEPTH:])
            elif keyword == b"$version":
                is_exact |= bool(_SIMULATORS.search(text))
            elif rate := re.search(r"Acquisition with \S+ channels at (\S+ \w?Hz)", text):  # sigrok's comment
                self.sample_ns = period_ns(rate[1])
        if not self.tick_ns:
            raise UserError(f"{path} does not say its unit of time. Add a first line such as: $timescale 1 ns $end")
        if is_exact:
            self.sample_ns = self.sample_ns or self.tick_ns
        uses = Counter(places[0][0] for places in self._places)
        for places in self._places:
            short, full = places[0]
            self.names.append((short if uses[short] == 1 else full, *(name for place in places for name in place)))

    def _sections(self) -> Iterator[tuple[bytes, list[bytes]]]:
        every_word = (word for block in text_blocks(self.path, _BREAKS) for word in block.split())
        words = islice(every_word, _MAX_HEADER_WORDS)
        for word in words:
            if word == b"$enddefinitions":
                return
            if word.startswith(b"$"):
                yield word, list(takewhile(b"$end".__ne__, words))
        raise self.damaged("its header does not end")

    def _tick_ns(self, text: str) -> float:
        match = re.fullmatch(r"(\d{1,9}(?:\.\d+)?) ?([munpf]?s)", text.lower())
        if not match:
            raise self.damaged(f'"{text[:40]}" is not a time scale')
        return float(match[1]) * _UNITS_NS[match[2]]

    def _declare(self, words: list[bytes], scopes: list[str]) -> None:
        if len(words) < 4 or not re.fullmatch(rb"\d{1,9}", words[1]):
            raise self.damaged("a $var lacks its size, code or name")
        width, code = int(words[1]), words[2]
        if as_text(words[0]) in _NOT_LOGIC or width > _MAX_VECTOR_BITS or len(self._places) > MAX_WIRES:
            width = 0
        if code not in self._variables:  # several names may share a code
            self._variables[code] = len(self._places), width
            self._places += [[] for _ in range(width)]
        first, width = self._variables[code]
        # sigrok writes a name with its spaces.
        for bit, name in enumerate(_bit_names(as_text(b" ".join(words[3:])), width)):
            self._places[first + bit].append((name, ".".join([*scopes, name])))

    def _scan(self, tracks: Tracks) -> Iterator[None]:
        scanner = DumpScanner(tracks, self._variables, self.tick_ns)
        try:
            for block in text_blocks(self.path, _BREAKS):
                scanner.feed(block)
                yield
            scanner.finish()
        except ValueError as error:
            raise self.damaged(error, scanner.line) from None


def _bit_names(reference: str, width: int) -> list[str]:
    """From the rightmost bit of a value to the leftmost."""
    if width == 1:
        return [reference.replace(" [", "[")]
    name, left, right = reference, width - 1, 0
    if span := re.search(r" ?\[(-?\d{1,9}):(-?\d{1,9})]$", reference):
        name, left, right = reference[: span.start()], int(span[1]), int(span[2])
    return [f"{name}[{right + bit if left >= right else right - bit}]" for bit in range(width)]
