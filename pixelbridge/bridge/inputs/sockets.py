"""The receiving sockets, one for each protocol."""

import logging
import socket
from contextlib import suppress

from pixelbridge.bridge.packets.protocols import Protocol
from pixelbridge.errors import DeviceError
from pixelbridge.rig.needs import wanted_buffer_bytes

IP_PKTINFO = 8
_SO_RCVBUFFORCE = 33
_log = logging.getLogger(__name__)


def open_socket(protocol: Protocol, address: str) -> socket.socket:
    sock = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    try:
        # A console on this host binds the same port. Only an IPv4 wildcard gets both unicast and broadcast.
        sock.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        sock.setsockopt(socket.IPPROTO_IP, IP_PKTINFO, 1)
        sock.setblocking(False)
        sock.bind((address, protocol.udp_port))
    except OSError as error:
        sock.close()
        raise DeviceError(
            f"Cannot listen for {protocol.label} on {address} port {protocol.udp_port}: {error.strerror}. "
            f'Stop the program that holds the port, or leave "{protocol.key}" out of protocols under [input].'
        ) from None
    return sock


def grow_buffer(sock: socket.socket, universes: int) -> bool:
    """Returns whether the kernel granted what is needed."""
    needed = wanted_buffer_bytes(universes)
    ample = max(needed, 4 << 20)
    sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, ample)
    with suppress(PermissionError):
        sock.setsockopt(socket.SOL_SOCKET, _SO_RCVBUFFORCE, ample)
    return sock.getsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF) >= 2 * needed


class Sockets:
    def __init__(self, address: str) -> None:
        self._address = address
        self.by_protocol: dict[Protocol, socket.socket] = {}

    def open(self, protocols: set[Protocol], universes: int) -> None:
        """Opens the sockets that are not yet open. If one fails, none is opened."""
        before = set(self.by_protocol)
        try:
            for protocol in sorted(protocols - before):
                self.by_protocol[protocol] = open_socket(protocol, self._address)
        except DeviceError:
            self.keep_only(before)
            raise
        if not min(grow_buffer(sock, universes) for sock in self.by_protocol.values()):
            _log.warning(
                "net.core.rmem_max caps the receive buffer, so a large frame may lose packets. "
                "Raise it: sudo sysctl -w net.core.rmem_max=%d",
                wanted_buffer_bytes(universes),
            )

    def keep_only(self, protocols: set[Protocol]) -> None:
        for protocol in set(self.by_protocol) - protocols:
            self.by_protocol.pop(protocol).close()
