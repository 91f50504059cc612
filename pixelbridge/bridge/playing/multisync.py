"""The socket on which an FPP player is heard, and its ping answered. It is open only while the patch follows one."""

import socket
import struct
import time
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from ipaddress import IPv4Address

from pixelbridge.bridge.inputs.sockets import IP_PKTINFO
from pixelbridge.rig.compile import Rig
from pixelbridge.shows.multisync.packets import GROUP, PORT, Blank, Question, Sync, parse, ping_reply

_SO_TIMESTAMPNS = 35
_TIMESPEC = struct.Struct("ll")
_PKTINFO = struct.Struct("i4s4s")
_SECOND_NS = 1_000_000_000
_REFRESH_NS = 2 * _SECOND_NS
_MOST_IN_A_TURN = 64
_MOST_ANSWERS = 8  # in a second, and one of those to each asker


class MultiSync:
    """For one thread. A socket bound to one address gets unicast only, so it joins no group."""

    def __init__(self, address: str) -> None:
        self.trouble: str | None = None
        self._address = address
        self._socket: socket.socket | None = None
        self._interfaces: set[int] = set()
        self._refresh_ns = 0
        self._answered: deque[tuple[int, str]] = deque()

    @property
    def fds(self) -> list[int]:
        return [self._socket.fileno()] if self._socket else []

    def take(self, rig: Rig) -> Iterator[tuple[Sync | Blank, str, int]]:
        """Each packet that is waiting, with its sender and when it came."""
        if not rig.playback.follow_fpp:
            self.close()
        elif time.monotonic_ns() >= self._refresh_ns:
            self._refresh(rig)
        for _ in range(_MOST_IN_A_TURN):
            if self._socket is None:
                return
            try:
                data, notes, _, (sender, _) = self._socket.recvmsg(1500, 128)
            except OSError:
                return
            by_kind = {kind: note for _, kind, note in notes}
            interface, own_address, _ = _PKTINFO.unpack(by_kind[IP_PKTINFO])
            packet = parse(data) if interface in self._interfaces else None
            if isinstance(packet, Question):
                self._answer(self._socket, rig, sender, interface, own_address)
            elif packet:
                yield packet, sender, _arrival_ns(by_kind.get(_SO_TIMESTAMPNS))

    def close(self) -> None:
        if self._socket:
            self._socket.close()
        self._socket, self.trouble, self._refresh_ns, self._interfaces = None, None, 0, set()

    def _refresh(self, rig: Rig) -> None:
        self._refresh_ns = time.monotonic_ns() + _REFRESH_NS
        names = rig.patch.input.interfaces
        try:
            sock = self._socket = self._socket or self._open()
            present = {index for index, name in socket.if_nameindex() if not names or name in names}
        except OSError as error:
            self.trouble = (
                f"Cannot listen for an FPP player on port {PORT}: {error.strerror}. "
                "Stop the program that holds the port, or turn follow_fpp off."
            )
            return
        if IPv4Address(self._address).is_unspecified:
            for index in self._interfaces | present:  # a join that stands is refused, and one that failed is retried
                option = socket.IP_ADD_MEMBERSHIP if index in present else socket.IP_DROP_MEMBERSHIP
                with suppress(OSError):
                    sock.setsockopt(socket.IPPROTO_IP, option, struct.pack("4s4xi", socket.inet_aton(GROUP), index))
        self._interfaces, self.trouble = present, None

    def _open(self) -> socket.socket:
        sock = socket.socket(socket.AF_INET, socket.SOCK_DGRAM | socket.SOCK_NONBLOCK)
        try:
            sock.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            sock.setsockopt(socket.SOL_SOCKET, _SO_TIMESTAMPNS, 1)
            sock.setsockopt(socket.IPPROTO_IP, IP_PKTINFO, 1)
            sock.bind((self._address, PORT))
        except OSError:
            sock.close()
            raise
        return sock

    def _answer(self, sock: socket.socket, rig: Rig, asker: str, interface: int, own_address: bytes) -> None:
        now_ns = time.monotonic_ns()
        while self._answered and now_ns - self._answered[0][0] >= _SECOND_NS:
            self._answered.popleft()
        if len(self._answered) >= _MOST_ANSWERS or any(asker == earlier for _, earlier in self._answered):
            return
        self._answered.append((now_ns, asker))
        channels = (range(run.channel, run.channel + run.slots) for run in rig.channel_runs)
        reply = ping_reply(rig.patch.node.name, socket.inet_ntoa(own_address), channels)
        route = socket.IPPROTO_IP, IP_PKTINFO, _PKTINFO.pack(interface, own_address, bytes(4))
        with suppress(OSError):  # the link has gone, or the asker's address is false
            sock.sendmsg([reply], [route], 0, (asker, PORT))


def _arrival_ns(stamp: bytes | None) -> int:
    """On the steady clock. The kernel's stamp leaves out any time that this thread spent on the card or the GIL."""
    if stamp is None or len(stamp) != _TIMESPEC.size:
        return time.monotonic_ns()
    seconds, nanoseconds = _TIMESPEC.unpack(stamp)
    age_ns: int = time.time_ns() - seconds * _SECOND_NS - nanoseconds
    return time.monotonic_ns() - (age_ns if 0 <= age_ns < _SECOND_NS else 0)
