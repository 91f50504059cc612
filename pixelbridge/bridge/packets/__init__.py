"""The protocols' packets: how each is laid out, read and built. It opens no socket. Private."""

__all__: list[str] = []
