"""The input protocols, with the names and UDP ports that Python needs."""

from enum import IntEnum

from pixelbridge.bridge.packets import _parse


class Protocol(IntEnum):
    ARTNET = _parse.Protocol.ARTNET
    SACN = _parse.Protocol.SACN
    DDP = _parse.Protocol.DDP

    @property
    def udp_port(self) -> int:
        return (6454, 5568, 4048)[self]

    @property
    def key(self) -> str:
        """Its name in the patch file."""
        return self.name.lower()

    @property
    def label(self) -> str:
        return ("Art-Net", "sACN", "DDP")[self]
