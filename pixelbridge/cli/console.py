"""A small console for `send` and `demo`. Its packets come from sacn and stupidArtnet, not from our code."""

import socket
import uuid
from collections.abc import Mapping

from sacn.messages.data_packet import DataPacket
from stupidArtnet import StupidArtnet

from pixelbridge.bridge.packets.protocols import Protocol


class ArtnetConsole:
    def __init__(self, address: str) -> None:
        self._address = address
        self._sender = StupidArtnet(address, broadcast=True)

    def send(self, universes: Mapping[int, bytearray]) -> None:
        for number, slots in universes.items():
            self._sender.universe = number
            self._sender.make_artdmx_header()
            # Its own `show` prints a failure and carries on.
            self._sender.socket_client.sendto(
                self._sender.packet_header + slots, (self._address, Protocol.ARTNET.udp_port)
            )
        self._sender.sequence = self._sender.sequence % 255 + 1

    def close(self) -> None:
        self._sender.close()


class SacnConsole:
    def __init__(self, address: str | None, name: str, priority: int = 100) -> None:
        """With no address it multicasts."""
        self._address = address
        self._header = {"cid": tuple(uuid.uuid4().bytes), "sourceName": name, "priority": priority}
        self._packets: dict[int, DataPacket] = {}
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)

    def send(self, universes: Mapping[int, bytearray]) -> None:
        datagrams = []
        for number, slots in universes.items():
            if number not in self._packets:
                self._packets[number] = DataPacket(universe=number, **self._header)
            self._packets[number].dmxData = tuple(slots)
            datagrams.append(self._next(self._packets[number]))
        for datagram in datagrams:  # in one burst, so that the frame has no gap in it
            self._socket.sendto(*datagram)

    def _next(self, packet: DataPacket) -> tuple[bytes, tuple[str, int]]:
        packet.sequence_increase()
        return bytes(packet.getBytes()), (
            self._address or packet.calculate_multicast_addr(),
            Protocol.SACN.udp_port,
        )

    def close(self) -> None:
        with self._socket:
            for packet in [*self._packets.values()] * 3:  # E1.31 ends a stream with three such packets
                packet.option_StreamTerminated = True
                self._socket.sendto(*self._next(packet))
