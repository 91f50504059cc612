"""The listening side of a running bridge: sockets, interfaces, multicast groups and the receiving thread."""

import ipaddress
import resource
import socket
import threading

from pixelbridge.bridge.inputs._listener import Listener
from pixelbridge.bridge.inputs.multicast import LinkWatch, Memberships
from pixelbridge.bridge.inputs.scout import Scout, own_addresses
from pixelbridge.bridge.inputs.sockets import Sockets
from pixelbridge.bridge.merge._receiver import Receiver
from pixelbridge.bridge.packets.protocols import Protocol
from pixelbridge.bridge.threads import start_thread, take_priority
from pixelbridge.rig.compile import Rig
from pixelbridge.rig.needs import RECEIVER_PRIORITY

ANY_ADDRESS = "0.0.0.0"
MAX_SYNC_GROUPS = 16
_DISCOVERY_UNIVERSE = 64214  # E1.31 section 8


def _protocols(rig: Rig) -> set[Protocol]:
    return {protocol for protocol in Protocol if protocol.key in rig.patch.input.protocols}


class Network:
    def __init__(self, receiver: Receiver, rig: Rig, address: str) -> None:
        """A socket bound to one address gets unicast only, so it joins no groups."""
        self.address = address
        self._joins_groups = ipaddress.ip_address(address).is_unspecified
        self._rig = rig
        self._sync_addresses: list[int] = []  # oldest first; an entry past the limit only marks that there are more
        self._memberships = Memberships()
        self._thread: threading.Thread | None = None
        self._listening: set[Protocol] = set()
        self._own_addresses: list[ipaddress.IPv4Interface] = []
        self.troubles: list[str] = []
        self._scout = Scout(receiver, address)
        self.sockets = Sockets(address)
        self.prepare(rig)
        self.listener = Listener(receiver)
        self.links = LinkWatch()
        _, most = resource.getrlimit(resource.RLIMIT_NOFILE)  # for the sockets that hold the joins
        resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))

    def prepare(self, rig: Rig) -> None:
        """Opens the sockets that a rig needs. On a DeviceError nothing has changed."""
        self.sockets.open(_protocols(rig), len(rig.universes))

    def switch(self, rig: Rig) -> None:
        self._rig = rig
        self._scout.leave_ports()
        self.refresh()
        protocols = _protocols(rig)
        if self._listening != protocols:
            self._stop_thread()  # meanwhile the kernel keeps what arrives
            self.listener.set_sockets({each: self.sockets.by_protocol[each].fileno() for each in sorted(protocols)})
            self._thread = start_thread("receiver", self._receive)
            self._listening = protocols
        self.close_unused()

    def close_unused(self) -> None:
        self.sockets.keep_only(self._listening)

    def scout(self, is_dark: bool) -> list[ipaddress.IPv4Interface]:
        """Call it before each diagnosis. While pixels are dark it looks for the reason, and returns our addresses."""
        if not is_dark:
            self._scout.rest()
            return []
        self._scout.look(self._listening, self._rig.patch.input.interfaces, self._own_addresses)
        return self._own_addresses

    def on_link_change(self) -> None:
        self._memberships.forget(self.links.removed())
        self.refresh()

    def follow_sync(self, addresses: list[int]) -> None:
        """Joins these sync addresses' groups. Past the limit, the groups joined first are kept."""
        kept = [address for address in self._sync_addresses if address in addresses]
        wanted = list(dict.fromkeys(kept + addresses))[: MAX_SYNC_GROUPS + 1]
        if wanted != self._sync_addresses or self.troubles:
            self._sync_addresses = wanted
            self.refresh()

    def add_sync(self, address: int) -> None:
        self.follow_sync([*self._sync_addresses, address])

    def refresh(self) -> None:
        names = self._rig.patch.input.interfaces
        try:
            present = dict(socket.if_nameindex())
        except OSError as error:  # out of files, say: the show goes on, and a trouble is tried again each second
            self.troubles = [f"Cannot list the network interfaces: {error.strerror}. Those in use carry on."]
            return
        self._own_addresses = own_addresses(names)
        chosen = [index for index, name in present.items() if not names or name in names]
        self.listener.set_interfaces(chosen if names else None)
        groups = {universe for universe in self._rig.universes if self._rig.sacn_number(universe) is not None}
        groups |= set(self._sync_addresses[:MAX_SYNC_GROUPS])
        if Protocol.SACN in _protocols(self._rig):
            groups.add(_DISCOVERY_UNIVERSE)
        faults = self._memberships.update(chosen if self._joins_groups else [], groups)
        self.troubles = [
            *(
                f'There is no interface "{name}" yet; it will be used when it appears. '
                f"Present: {', '.join(present.values())}."
                for name in names
                if name not in present.values()
            ),
            *(
                f"Cannot join sACN groups on {present[index]}: {why}. Use unicast there."
                for index, why in faults.items()
            ),
        ]
        if self._sync_addresses[MAX_SYNC_GROUPS:]:
            self.troubles.append(
                f"Sources name more sACN sync addresses than the limit of {MAX_SYNC_GROUPS}, so the latest run "
                "without sync. Give the console one sync address for all its universes."
            )

    def _receive(self) -> None:
        take_priority(RECEIVER_PRIORITY)
        self.listener.run()

    def _stop_thread(self) -> None:
        if self._thread:
            self.listener.stop()
            self._thread.join()
            self._thread, self._listening = None, set()

    def close(self) -> None:
        self._stop_thread()
        self._scout.rest()
        self.sockets.keep_only(set())
        self._memberships.forget()
        self.listener.close()
        self.links.close()
