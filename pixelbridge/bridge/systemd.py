"""Tells systemd that we are ready and alive, as sd_notify(3) describes."""

import os
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from pixelbridge.bridge.live import Bridge
from pixelbridge.bridge.threads import start_thread

_WATCHDOG_S = 1.0


def under_systemd() -> bool:
    return os.environ.get("NOTIFY_SOCKET", "").startswith(("/", "@"))


def notify(*assignments: str) -> None:
    """Does nothing outside systemd."""
    if not under_systemd():
        return
    address = os.environ["NOTIFY_SOCKET"]
    with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM | socket.SOCK_NONBLOCK) as sock:
        sock.sendto("\n".join(assignments).encode(), "\0" + address[1:] if address[0] == "@" else address)


@contextmanager
def feeding_watchdog(bridge: Bridge) -> Iterator[None]:
    """Says that we are alive for as long as frames flow, from a thread that waits for no lock, disk or event loop.

    A device that has failed is being retried, and does not count. One that is stuck does: only a restart can mend it.
    """
    stop = threading.Event()

    def feed() -> None:
        turns = None
        while not stop.wait(_WATCHDOG_S):
            before, turns = turns, bridge.network.listener.turns
            if turns != before and not any(thread.is_stuck for thread in bridge.threads.in_use):
                notify("WATCHDOG=1")

    if under_systemd():
        start_thread("watchdog", feed)
    try:
        yield
    finally:
        stop.set()
