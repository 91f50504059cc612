"""What a running bridge asks of the machine. The service unit grants it, and `doctor` checks it."""

# Under the kernel's own interrupt threads, at 50. A port outranks the receiver, so that no flood of
# packets can hold up a TM1814's refresh.
RECEIVER_PRIORITY = 30
PORT_PRIORITY = 31

# The kernel charges a packet about this much, and reports twice the size that it is asked for.
_BYTES_PER_PACKET = 2304
_FRAMES_BUFFERED = 8


def wanted_buffer_bytes(universes: int) -> int:
    """The least net.core.rmem_max with which a burst of frames is not lost."""
    return max(universes * _FRAMES_BUFFERED * _BYTES_PER_PACKET // 2, 212_992)
