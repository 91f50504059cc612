"""`pixelbridge run --simulate` in a namespace, telling each new frame on its wire as it goes. Needs no pytest."""

import socket
import sys
from collections import namedtuple
from pathlib import Path

from pixelbridge.virtual.trace import trace
from tests.support import tapped
from tests.support.datasheets import decode
from tests.support.packets import port_of
from tests.support.patches import pixels_of
from tests.support.process import RunningBridge, wait_until

Shown = namedtuple("Shown", "start_ns pixels")  # on the monotonic clock, which all namespaces share
_MARK = "SHOWN"


class WatchedBridge(RunningBridge):
    """For a patch with one output, of TM1804."""

    def __init__(self, patch, namespace):
        super().__init__(patch, namespace=namespace, module=__name__)

    @property
    def frames(self):
        """Each frame that differs from the one before."""
        lines = (line.split() for line in self.log.splitlines() if line.startswith(_MARK))
        return [Shown(int(start_ns), pixels_of(bytes.fromhex(data))) for _, start_ns, data in lines]

    @property
    def looks(self):
        return [frame.pixels for frame in self.frames]

    def wait_for(self, pixels, resend=lambda: None):
        def is_shown():
            resend()
            return self.looks[-1:] == [pixels]

        wait_until(is_shown, f"the strip to show {pixels[:4]}")


def console_socket(namespace, address, port=0):
    """Its multicast and broadcast leave by the interface that has this address."""
    sock = namespace.socket()
    sock.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
    sock.bind((address, port))
    sock.settimeout(30)
    return sock


def send(sock, address, *packets):
    for packet in packets:
        sock.sendto(packet, (address, port_of(packet)))


def multicast(sock, *packets):
    """Sends each sACN packet to the group of its universe or sync address."""
    for packet in packets:
        high, low = packet[45:47] if len(packet) == 49 else packet[113:115]
        send(sock, f"239.255.{high}.{low}", packet)


def has_joined(namespace, universe, interface="eth0"):
    table = Path(f"/proc/{namespace.pid}/net/igmp").read_text()
    group = f"{int.from_bytes(bytes((239, 255, *universe.to_bytes(2))), sys.byteorder):08X}"
    current = None
    for line in table.splitlines():
        current = current if line.startswith("\t") else line.split()[1].rstrip(":")
        if current == interface and group in line:
            return True
    return False


def _run_watched():
    latest = None

    def tell(plan, start_ns, buffer):
        nonlocal latest
        if buffer != latest:
            latest = buffer
            (edges,) = trace(plan, buffer, 0).values()
            (frame,) = decode("tm1804", 0, list(edges))
            sys.stderr.write(f"{_MARK} {start_ns} {frame.data.hex()}\n")

    tapped.main(tell)


if __name__ == "__main__":
    _run_watched()
