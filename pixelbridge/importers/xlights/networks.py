"""The controllers of a show, and the channels and universes of each."""

from bisect import bisect_right
from dataclasses import dataclass, field

from pixelbridge._limits import MAX_SACN_UNIVERSE
from pixelbridge.config.schema import ProtocolKey
from pixelbridge.importers.notes import quoted
from pixelbridge.importers.old_rig import Universe
from pixelbridge.importers.reading.fields import Fields
from pixelbridge.importers.reading.xml_file import Element

PROTOCOLS: dict[str, ProtocolKey] = {"e131": "sacn", "artnet": "artnet", "ddp": "ddp"}


@dataclass(eq=False)
class Controller:
    name: str
    settings: Fields
    protocol: str = ""  # in xLights' own word
    keeps_channel_numbers: bool = False
    first_channel: int = 0  # 0 while it has no channels
    universes: list[Universe] = field(default_factory=list)


class Networks:
    """Channels run through the networks in the order of the file, whatever their kind and whether active or not."""

    def __init__(self, root: Element, name: str) -> None:
        self.controllers: dict[str, Controller] = {}
        self.old_starts: list[int] = []  # the first channel of each network that stands outside a controller
        self._next_channel = 1
        self._starts: list[int] = []
        self._owners: list[Controller] = []
        self._universe_starts: dict[tuple[str, int], int] = {}  # by address, which may be blank, and number
        self._named_starts: dict[str, int] = {}
        by_address: dict[tuple[str, str], Controller] = {}
        for element in root.children:
            fields = Fields(element.attributes, f"{name}, {element.tag} {quoted(element.attributes.get('Name', ''))}")
            if element.tag == "Controller":
                controller = self._add_controller(fields.text("Name", "IP", default="unnamed"), fields)
                for network in element.all("network"):
                    self._add_network(controller, Fields(network.attributes, fields.where))
                self._named_starts.setdefault(controller.name, controller.first_channel)
            elif element.tag == "network":
                # An old file has no controllers, so the networks that go to one address count as one.
                kind, address = fields.text("NetworkType"), fields.text("ComPort")
                if (kind, address) not in by_address:
                    device = address.rpartition("/")[2]  # a serial port's address is a path
                    by_address[kind, address] = self._add_controller(device or kind or "unnamed", fields)
                self.old_starts.append(self._next_channel)
                self._named_starts.setdefault(fields.text("Description"), self._next_channel)
                self._add_network(by_address[kind, address], fields)

    def owner(self, channel: int) -> Controller | None:
        return self._owners[bisect_right(self._starts, channel) - 1] if 0 < channel < self._next_channel else None

    def controller_start(self, name: str) -> int | None:
        return self._named_starts.get(name) or None

    def universe_start(self, address: str, number: int) -> int | None:
        return self._universe_starts.get((address, number))

    def _add_controller(self, name: str, settings: Fields) -> Controller:
        if name in self.controllers:
            name = f"{name} ({len(self.controllers) + 1})"
        self.controllers[name] = Controller(name, settings, settings.text("Protocol"))
        return self.controllers[name]

    def _add_network(self, controller: Controller, network: Fields) -> None:
        controller.protocol = network.text("NetworkType", default=controller.protocol)
        controller.keeps_channel_numbers = network.flag("KeepChannelNumbers")
        controller.first_channel = controller.first_channel or self._next_channel
        slots = network.whole("MaxChannels")
        in_universes = PROTOCOLS.get(controller.protocol.lower()) in ("sacn", "artnet")
        # BaudRate holds the universe. A serial network has a speed or "n/a" there, and its number in Id.
        number = network.text("BaudRate" if in_universes or not network.has("Id") else "Id", default="1")
        first = network.whole("BaudRate", default=1) if in_universes else int(number) if _is_whole(number) else -1
        most = max(1, MAX_SACN_UNIVERSE - len(self._starts))
        for index in range(network.whole("NumUniverses", default=1, most=most) if in_universes else 1):
            if in_universes:
                controller.universes.append(Universe(first + index, self._next_channel, slots))
            for address in ("", network.text("ComPort"), controller.settings.text("IP")):
                self._universe_starts.setdefault((address, first + index), self._next_channel)
            self._starts.append(self._next_channel)
            self._owners.append(controller)
            self._next_channel += slots


def _is_whole(text: str) -> bool:
    return text.isascii() and text.isdecimal() and len(text) < 10
