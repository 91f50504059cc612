from array import array
from collections.abc import Callable, Mapping, Sequence

from pixelbridge.bridge.merge._receiver import Receiver

_Levels = tuple[array[int], bytes] | None

class LocalSender:
    wake: Callable[[], None] | None
    def __init__(self, receiver: Receiver) -> None: ...
    @property
    def frames(self) -> int: ...
    def cue(
        self,
        cues: Sequence[tuple[int, str, int, _Levels, _Levels]],
        now_ns: int,
        *,
        priority: int = 0,
        fade_ns: int = 0,
        fades_in: bool = False,
    ) -> None: ...
    def commit(
        self, universes: Mapping[int, bytes | bytearray | memoryview], now_ns: int, *, name: str, priority: int = 0
    ) -> None: ...
    def end(self, now_ns: int) -> None: ...
