"""Keeps sACN's multicast groups joined on the chosen interfaces, as those come and go.

Linux allows 20 joins a socket, so the joins are spread over sockets that receive nothing. The one sACN
socket gets every group's packets, in order: with several, a sync could overtake its data.
"""

import socket
import struct
from collections.abc import Collection
from contextlib import suppress

_RTMGRP_LINK = 1
_RTMGRP_IPV4_IFADDR = 0x10
_RTM_DELLINK = 17


def _request(universe: int, interface: int) -> bytes:
    return struct.pack("4s4si", bytes((239, 255, universe >> 8, universe & 255)), bytes(4), interface)


class _Interface:
    def __init__(self, index: int) -> None:
        self._index = index
        self._holders: dict[int, socket.socket] = {}  # by universe
        self._sockets: list[socket.socket] = []

    def set_groups(self, universes: set[int]) -> None:
        """On an OSError the groups already joined stay joined."""
        for universe in set(self._holders) - universes:
            holder = self._holders.pop(universe)
            with suppress(OSError):  # the interface has just gone
                holder.setsockopt(socket.IPPROTO_IP, socket.IP_DROP_MEMBERSHIP, _request(universe, self._index))
            if holder not in self._holders.values():
                self._sockets.remove(holder)
                holder.close()
        for universe in sorted(universes - set(self._holders)):
            self._holders[universe] = self._join(_request(universe, self._index))

    def _join(self, request: bytes) -> socket.socket:
        if self._sockets:
            with suppress(OSError):  # the socket is full; any other fault is raised by the new socket below
                self._sockets[-1].setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, request)
                return self._sockets[-1]
        holder = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        try:
            holder.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, request)
        except OSError:
            holder.close()
            raise
        self._sockets.append(holder)
        return holder

    def close(self) -> None:
        for holder in self._sockets:
            holder.close()


class Memberships:
    def __init__(self) -> None:
        self._interfaces: dict[int, _Interface] = {}

    def update(self, interfaces: Collection[int], universes: set[int]) -> dict[int, str]:
        """Returns why joining failed, for each interface where it did; the next call tries those again."""
        self.forget(set(self._interfaces) - set(interfaces))
        faults = {}
        for index in interfaces:
            try:
                self._interfaces.setdefault(index, _Interface(index)).set_groups(universes)
            except OSError as error:
                faults[index] = error.strerror or str(error)
        return faults

    def forget(self, interfaces: Collection[int] | None = None) -> None:
        """Leaves the groups on these interfaces, or on all."""
        for index in set(self._interfaces if interfaces is None else interfaces) & set(self._interfaces):
            self._interfaces.pop(index).close()


class LinkWatch:
    """Becomes readable when an interface or an address comes, goes or changes. A join outlives a change of address."""

    def __init__(self) -> None:
        self._socket = socket.socket(socket.AF_NETLINK, socket.SOCK_RAW | socket.SOCK_NONBLOCK, socket.NETLINK_ROUTE)
        self._socket.bind((0, _RTMGRP_LINK | _RTMGRP_IPV4_IFADDR))

    def fileno(self) -> int:
        return self._socket.fileno()

    def removed(self) -> set[int] | None:
        """The indexes of the interfaces removed since the last call, or None if the kernel dropped messages."""
        indexes: set[int] = set()
        while True:
            try:
                message = self._socket.recv(65536)
            except BlockingIOError:
                return indexes
            except OSError:
                return None
            kind, family, index = struct.unpack_from("4xH10xB3xi", message.ljust(24, b"\0"))
            if kind == _RTM_DELLINK and family == socket.AF_UNSPEC:
                indexes.add(index)

    def close(self) -> None:
        self._socket.close()
