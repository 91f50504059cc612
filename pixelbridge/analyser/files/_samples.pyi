from collections.abc import Sequence

from pixelbridge.analyser.files._tracks import Tracks

MAX_UNIT_BYTES: int

class SampleScanner:
    def __init__(self, tracks: Tracks, bits: Sequence[int], unit_bytes: int, sample_ns: float) -> None: ...
    def feed(self, block: bytes) -> None: ...
