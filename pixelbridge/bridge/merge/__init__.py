"""From packets to whole frames of merged slots: senders, priority, sync and framing. It does no I/O. Private."""

__all__: list[str] = []
