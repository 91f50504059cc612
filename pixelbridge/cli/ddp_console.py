"""A DDP sender for `send`. DDP has no universes, so the patch's channels say where each slot goes."""

import socket
import struct
from collections.abc import Mapping

from pixelbridge._limits import SLOTS
from pixelbridge.bridge.packets.protocols import Protocol
from pixelbridge.rig.compile import Rig

_VERSION_1, _PUSH, _RGB_8_BIT, _DISPLAY = 0x40, 0x01, 0x0B, 1


class DdpConsole:
    def __init__(self, address: str, rig: Rig) -> None:
        self._to = address, Protocol.DDP.udp_port
        self._first_channel = rig.patch.input.ddp_first_channel
        self._runs = [run for run in rig.channels.runs() if run.channel + run.slots > self._first_channel]
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)

    def send(self, universes: Mapping[int, bytearray]) -> None:
        for run in self._runs:
            offset = run.channel - self._first_channel
            slots = universes.get(run.universe, bytearray(SLOTS))[run.address - 1 :]
            data = slots[max(0, -offset) : run.slots]
            flags = _VERSION_1 | _PUSH * (run is self._runs[-1])
            header = struct.pack(">BBBBIH", flags, 0, _RGB_8_BIT, _DISPLAY, max(0, offset), len(data))
            self._socket.sendto(header + data, self._to)

    def close(self) -> None:
        self._socket.close()
