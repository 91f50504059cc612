from collections.abc import Callable, Sequence

from pixelbridge.outputs._device import Device

class LibraryDevice(Device):
    def __init__(
        self,
        *,
        instance: int,
        render: int,
        control_block: int,
        buffer: int,
        dma: int,
        in_use_fd: int,
        byte_ns: float,
        settings: Sequence[tuple[int, int, int]],
        gap_flags: tuple[int, int, int],
        release: Callable[[], None],
    ) -> None: ...
