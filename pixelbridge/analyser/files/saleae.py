"""The raw digital CSV export of Saleae Logic 1 and 2: a row for each change, or for each sample."""

import csv
import re
from collections.abc import Iterator
from pathlib import Path

from pixelbridge.analyser.files._rows import RowScanner
from pixelbridge.analyser.files._tracks import Tracks
from pixelbridge.analyser.files.capture import Capture
from pixelbridge.analyser.files.text import as_text, text_blocks
from pixelbridge.errors import UserError

# The first heading is "Time[s]" in Logic 1 and "Time [s]" in Logic 2.
HEADINGS = re.compile(rb'^[ "]*(?:(time)[ _]*\[s\]|sample(?: number)?)[ "]*([,;\t]).*', re.IGNORECASE | re.MULTILINE)
_PACKED_WIRES = 16


class SaleaeCapture(Capture):
    def __init__(self, path: Path, headings: re.Match[bytes], stated_sample_ns: float | None) -> None:
        super().__init__(path)
        self._header_lines = headings.string.count(b"\n", 0, headings.start()) + 1
        self._delimiter = headings[2]
        unit_ns = 1e9 if headings[1] else stated_sample_ns
        if unit_ns is None:
            raise UserError(f"{path} counts samples, and does not say their rate. Give it, as in --rate 24MHz.")
        self._unit_ns = unit_ns
        cells = next(csv.reader([as_text(headings[0])], delimiter=self._delimiter.decode(), skipinitialspace=True))
        names = [cell.strip() for cell in cells[1:]]
        while names and not names[-1]:
            names.pop()
        self._packed = [name.lower() for name in names] == ["data[hex]"]
        self.names = [(name,) for name in ([f"Data[{bit}]" for bit in range(_PACKED_WIRES)] if self._packed else names)]

    def _scan(self, tracks: Tracks) -> Iterator[None]:
        scanner = RowScanner(tracks, self._delimiter, self._unit_ns, self._header_lines, self._packed)
        try:
            for block in text_blocks(self.path, b"\n"):
                scanner.feed(block)
                yield
            scanner.finish()
        except ValueError as error:
            raise UserError(
                f"{self.path}:{scanner.line}: {error}. Export the raw data again, of the digital channels only, "
                "and do not save it from a spreadsheet."
            ) from None
