"""Decides when to answer ArtPoll and what ArtAddress does. It takes times, and hands back packets to send."""

import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Literal

from pixelbridge.bridge.merge import _control, _survey
from pixelbridge.bridge.merge._journal import EventKind
from pixelbridge.bridge.merge._receiver import Receiver
from pixelbridge.bridge.merge.reports import Event, UniverseReport
from pixelbridge.bridge.packets import poll_reply
from pixelbridge.bridge.packets.poll_reply import Indicator, NodeState, UniverseState
from pixelbridge.bridge.packets.protocols import Protocol
from pixelbridge.rig.compile import Rig

MAX_POLLERS = 16
REPLIES_PER_SECOND = 1024
_SECOND_NS = 1_000_000_000
_LONGEST_WAIT_NS = _SECOND_NS // 2  # Art-Net allows 1 s; the wait keeps many nodes from answering at once
_FORGET_NS = 10 * _SECOND_NS  # controllers poll every 3 s
_MAX_RANGES = 16
_EVERYTHING = range(0x8000)
_TELL_CHANGES = 0x02
_INDICATORS = {0x02: Indicator.NORMAL, 0x03: Indicator.MUTE, 0x04: Indicator.LOCATE}
_CANCEL_MERGE = 0x01
_UNIVERSE_COMMANDS: dict[int, Literal["ltp", "htp", "clear"]] = {0x10: "ltp", 0x50: "htp", 0x90: "clear"}


@dataclass
class _Poller:
    request: Event
    heard_ns: int = 0
    answered_ns: int = -_FORGET_NS
    due_ns: int | None = None
    ranges: set[range] = field(default_factory=set)
    subscription: range | None = None
    told: object = None  # the node's state in the latest replies to this poller


class Discovery:
    """A poller gets at most one set of replies a second; its polls in between are answered together."""

    def __init__(self, receiver: Receiver, running_rig: Callable[[], Rig], mac_of: Callable[[int], bytes]) -> None:
        self.indicator = Indicator.NORMAL
        self.report = "Running"
        self.refused_command = False
        self._receiver = receiver
        self._running_rig = running_rig
        self._mac_of = mac_of
        self._pollers: dict[str, _Poller] = {}
        self._sent = 0
        self._budget_free_ns = 0

    def on_request(self, event: Event, now_ns: int) -> None:
        if event.kind is EventKind.ADDRESSED:
            self._obey(*event.details[:2])
        poller = self._seat(event, now_ns)
        if poller is None:
            return
        wanted = _EVERYTHING
        if event.kind is EventKind.POLLED:
            flags, lowest, highest = event.details
            wanted = range(lowest, highest + 1)
            poller.subscription = wanted if flags & _TELL_CHANGES else None
        self._schedule(poller, wanted, now_ns)

    def on_survey(self, universes: list[UniverseReport], now_ns: int) -> None:
        """Answers again those pollers that asked to hear of changes, if their replies would now differ."""
        self._pollers = {key: each for key, each in self._pollers.items() if now_ns - each.heard_ns < _FORGET_NS}
        subscribers = [(each, each.subscription) for each in self._pollers.values() if each.subscription]
        state = self._state(universes) if subscribers else None
        for poller, wanted in subscribers:
            if poller.told != state:
                self._schedule(poller, wanted, now_ns)

    @property
    def due_ns(self) -> int | None:
        dues = [poller.due_ns for poller in self._pollers.values() if poller.due_ns is not None]
        return max(min(dues), self._budget_free_ns) if dues else None

    def replies(self, now_ns: int) -> Iterator[tuple[Event, bytes]]:
        """The replies now due, each with the request that it answers."""
        waiting = [each for each in self._pollers.values() if each.due_ns is not None and each.due_ns <= now_ns]
        if not waiting or now_ns < self._budget_free_ns:
            return
        poller = min(waiting, key=lambda each: each.due_ns or 0)
        ranges, poller.ranges, poller.due_ns, poller.answered_ns = poller.ranges, set(), None, now_ns
        poller.told = node, states = self._state(_survey.universes(self._receiver, now_ns))
        request, mac = poller.request, self._mac_of(poller.request.interface)
        self._budget_free_ns = now_ns
        for bind_index, page in enumerate(poll_reply.pages(states), 1):
            asked = [states[number] for number in page if any(number in each for each in ranges)]
            if asked or _EVERYTHING in ranges:
                self._sent += 1
                self._budget_free_ns += _SECOND_NS // REPLIES_PER_SECOND
                yield (
                    request,
                    poll_reply.build(node, asked, bind_index, self._sent, request.local_address, mac),
                )

    def _seat(self, event: Event, now_ns: int) -> _Poller | None:
        if event.address not in self._pollers and len(self._pollers) >= MAX_POLLERS:
            oldest = min(self._pollers.values(), key=lambda each: each.heard_ns)
            if oldest.due_ns is not None:
                return None
            del self._pollers[oldest.request.address]
        poller = self._pollers.setdefault(event.address, _Poller(event))
        poller.request, poller.heard_ns = event, now_ns
        return poller

    def _schedule(self, poller: _Poller, wanted: range, now_ns: int) -> None:
        poller.ranges.add(wanted if len(poller.ranges) < _MAX_RANGES else _EVERYTHING)
        if poller.due_ns is None:
            poller.due_ns = max(now_ns + random.randrange(_LONGEST_WAIT_NS), poller.answered_ns + _SECOND_NS)

    def _state(self, universes: list[UniverseReport]) -> tuple[NodeState, dict[int, UniverseState]]:
        rig = self._running_rig()
        states = {}
        for universe in universes:
            if universe.patched and (number := rig.artnet_number(universe.number)) is not None:
                merging = sum(source.protocol is Protocol.ARTNET for source in universe.sources) > 1
                states[number] = UniverseState(number, bool(universe.sources), merging, universe.ltp)
        refresh_hz = _SECOND_NS // max(port.frame_ns for port in rig.ports)
        return NodeState(rig.patch.node.name, self.report, self.indicator, bool(rig.patch.web), refresh_hz), states

    def _obey(self, bind_index: int, command: int) -> None:
        if command in _INDICATORS:
            self.indicator = _INDICATORS[command]
            return
        rig = self._running_rig()
        if command != _CANCEL_MERGE and command & 0xF0 not in _UNIVERSE_COMMANDS:
            return
        if not rig.patch.input.remote_control:
            self.refused_command = True
            return
        numbers = (rig.artnet_number(universe) for universe in rig.universes)
        pages = poll_reply.pages(number for number in numbers if number is not None)
        page = pages[max(bind_index, 1) - 1] if bind_index <= len(pages) else []
        for place, number in enumerate(page):
            universe = number - rig.patch.input.artnet_offset
            if command == _CANCEL_MERGE:
                _control.command(self._receiver, universe, "cancel merge")
            elif place == command & 0x0F:
                _control.command(self._receiver, universe, _UNIVERSE_COMMANDS[command & 0xF0])
