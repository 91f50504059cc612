from collections.abc import Callable, Sequence
from ctypes import Array, Structure, c_char

from pixelbridge.outputs._device import Device

class TransferDevice(Device):
    def __init__(
        self,
        fd: int,
        request: int,
        calls: Sequence[Structure],
        buffers: Sequence[Array[c_char]],
        length_offset: int,
        probes_ns: Sequence[int],
        release: Callable[[], None],
        pause_share: float = 0,
    ) -> None: ...

class SpiDevice(TransferDevice): ...
class PioDevice(TransferDevice): ...
