"""The network side of a running bridge: sockets, multicast, the receiving thread and discovery. Private."""

__all__: list[str] = []
