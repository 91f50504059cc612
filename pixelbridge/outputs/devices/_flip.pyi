from collections.abc import Callable, Sequence
from ctypes import Structure
from mmap import mmap

from pixelbridge.outputs._device import Device

class FlipDevice(Device):
    def __init__(
        self,
        fd: int,
        request: int,
        flips: Sequence[Structure],
        buffers: Sequence[mmap],
        refresh_ns: int,
        release: Callable[[], None],
    ) -> None: ...
