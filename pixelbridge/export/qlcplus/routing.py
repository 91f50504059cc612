"""How QLC+ sends each universe: by which protocol, to where, and from which of its computer's networks."""

from collections.abc import Iterator
from ipaddress import IPv4Address
from typing import NamedTuple

from pixelbridge._limits import MAX_ARTNET_UNIVERSE, MAX_SACN_UNIVERSE
from pixelbridge.errors import UserError, printable, suggest
from pixelbridge.rig.compile import Rig

_LABELS = {"artnet": "Art-Net", "sacn": "sACN"}
_LOOPBACK = "127.0.0.1"
_LAST_SHORT_GROUP = 255  # up to 4.12.6, QLC+ multicasts only to 239.255.0.x


class Line(NamedTuple):
    """A network in QLC+'s list, which holds its computer's addresses sorted as text, loopback among them."""

    address: str  # looked for first; empty if not known
    position: int


class Route(NamedTuple):
    universe: int  # in the patch
    protocol: str
    number: int  # on the wire

    @property
    def name(self) -> str:
        return f"Universe {self.universe} ({_LABELS[self.protocol]} {self.number})"

    @property
    def plugin(self) -> str:
        return "ArtNet" if self.protocol == "artnet" else "E1.31"


class Routing:
    def __init__(self, rig: Rig, address: str | None, protocol: str | None, console: str | None) -> None:
        self._address = _checked(address, "bridge")
        self._console = _checked(console, "console")
        if self._address and IPv4Address(self._address).is_loopback:
            self._console = self._console or _LOOPBACK
        if protocol is not None and protocol not in _LABELS:
            raise UserError(f'QLC+ cannot send "{printable(protocol)}". {suggest(protocol, _LABELS)}')
        # These favour what works in any QLC+ with the least known about its computer.
        artnet_first = self._address or max(rig.universes, default=0) > _LAST_SHORT_GROUP
        self.routes = _routes(
            rig, [protocol] if protocol else ["artnet", "sacn"] if artnet_first else ["sacn", "artnet"]
        )

    def lines(self, route: Route) -> list[Line]:
        if self._console:
            return [Line(self._console, int(self._console > _LOOPBACK))]
        if self._is_sure(route):
            return [Line("", 0)]
        if self._address:  # the console's address most likely starts as the bridge's does
            return [Line("", int(self._address > _LOOPBACK))]
        return [Line("", 0), Line("", 1)]  # loopback and a lone network, in either order

    def _is_sure(self, route: Route) -> bool:
        """QLC+ leaves Art-Net unicast to its computer's routing table, whichever line is ticked."""
        return bool(self._console or (self._address and route.protocol == "artnet"))

    def parameters(self, route: Route) -> dict[str, object]:
        parameters: dict[str, object]
        if route.protocol == "artnet":
            parameters = {"outputUni": route.number} | ({"outputIP": self._address} if self._address else {})
        elif self._address:
            parameters = {"universe": route.number, "multicast": 0, "ucastIP": self._address}
        elif route.number <= _LAST_SHORT_GROUP:
            parameters = {"universe": route.number, "mcastIP": route.number}
        else:
            parameters = {"universe": route.number, "mcastFullIP": IPv4Address("239.255.0.0") + route.number}
        # Newer versions would send Art-Net only on a change and every few seconds.
        return {**parameters, "transmitMode": "Full"}

    def notes(self) -> Iterator[str]:
        for protocol in dict.fromkeys(route.protocol for route in self.routes):
            to_all = "by broadcast" if protocol == "artnet" else "by multicast"
            yield f"The workspace sends {_LABELS[protocol]} {f'to {self._address}' if self._address else to_all}."
        if not all(map(self._is_sure, self.routes)):
            yield (
                "It expects the QLC+ computer to be on one network. If it is on more (cable and Wi-Fi, say), tick the "
                "bridge's network for each universe under Inputs/Outputs, or export with --console and that "
                "computer's address."
            )
            yield (
                "On a computer with no network at all, QLC+ 4.12 takes 11 seconds a universe to open it. "
                "To work there, or with a bridge on the same computer, export with --address 127.0.0.1."
            )
        if any("mcastFullIP" in self.parameters(route) for route in self.routes):
            yield (
                f"Multicast of a universe over {_LAST_SHORT_GROUP} needs QLC+ 4.12.7 or newer. "
                "For an older one, export with --address and the bridge's address."
            )


def _checked(text: str | None, whose: str) -> str | None:
    if text is None:
        return None
    try:
        address = IPv4Address(text)
        if address.is_multicast or address.is_unspecified or address.is_reserved:
            raise ValueError
    except ValueError:
        raise UserError(
            f'"{printable(text)}" cannot be the {whose}\'s address. Give its IPv4 address, such as 192.168.1.50.'
        ) from None
    return str(address)


def _routes(rig: Rig, protocols: list[str]) -> list[Route]:
    """One protocol for all universes if one will do; else the first that can carry each."""
    number_in = {"artnet": rig.artnet_number, "sacn": rig.sacn_number}
    protocols = sorted(protocols, key=lambda protocol: None in map(number_in[protocol], rig.universes))
    routes = []
    for universe in rig.universes:
        choices = [
            Route(universe, each, number) for each in protocols if (number := number_in[each](universe)) is not None
        ]
        if not choices:
            raise UserError(_why_not(rig, universe, protocols))
        routes.append(choices[0])
    return routes


def _why_not(rig: Rig, universe: int, protocols: list[str]) -> str:
    labels = " or ".join(_LABELS[protocol] for protocol in protocols)
    if not set(protocols) & set(rig.patch.input.protocols):
        return f'The patch does not listen to {labels}. Add "{protocols[0]}" to protocols under [input].'
    return (
        f"The bridge cannot take universe {universe} from QLC+ over {labels}. Choose another protocol, "
        f"or use 1 to {MAX_SACN_UNIVERSE} for sACN, or 0 to {MAX_ARTNET_UNIVERSE} after artnet_offset for Art-Net."
    )
