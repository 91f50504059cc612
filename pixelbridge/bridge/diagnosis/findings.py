"""Says in plain words what the receiver sees: who is sending, and what looks wrong."""

import logging
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice

from pixelbridge._limits import MAX_SENDERS, MAX_SOURCES, MAX_UNPATCHED
from pixelbridge.bridge.merge._journal import EventKind
from pixelbridge.bridge.merge._survey import Counters
from pixelbridge.bridge.merge.reports import Event, SourceReport, UniverseReport
from pixelbridge.bridge.packets.protocols import Protocol
from pixelbridge.errors import printable
from pixelbridge.rig.compile import Rig
from pixelbridge.rig.report import universe_list

_SECOND_NS = 1_000_000_000
_WINDOW_NS = 30 * _SECOND_NS  # no finding is logged twice within this, and a finding from a counter stands this long
_MOST_FINDINGS = 5  # of each kind
# Lines in a window. Each kind has its own allowance, so that a flood of one cannot hide another.
_LINES_PER_WINDOW = {"news": 20, "counted": 10, "outside": 20, "competition": 5, "freeze": 5, "numbering": 5}
_NEWS = {
    EventKind.SENDER_CAME: "has started sending",
    EventKind.SENDER_TIMED_OUT: "is lost: it timed out",
    EventKind.SENDER_TERMINATED: "is gone: it terminated its stream",
    EventKind.SENDER_DISPLACED: "was dropped to make way for another",
}
_COUNTED = {
    "lost": "{} packets were lost on the way. Check cables and switches, and avoid Wi-Fi.",
    "malformed": "{} malformed packets were dropped.",
    "over_source_limit": (
        f"{{}} packets came from sources past the limit of {MAX_SOURCES} a universe or "
        f"{MAX_SENDERS} senders in all, and were ignored. Those already playing carry on."
    ),
    "over_universe_limit": (
        f"{{}} packets came for unpatched universes past the limit of {MAX_UNPATCHED} that are "
        "tracked. Patched universes are not affected."
    ),
    "third_artnet_source": "{} packets from a further Art-Net source were ignored: the limit for a merge is two.",
}
_log = logging.getLogger(__name__)


def describe(sender: Event | SourceReport) -> str:
    name = f' "{sender.name}"' if sender.name else ""
    return printable(f"{sender.protocol.label} source{name} at {sender.address}")


class Diagnosis:
    def __init__(self) -> None:
        self.findings: list[str] = []
        self._logged_ns: dict[str, int] = {}  # when each was last logged, or else last seen to hold
        self._counts: dict[str, tuple[int, int, int]] = {}  # count before the trouble, count now, when it last rose
        self._window_ns = -_WINDOW_NS
        self._lines: Counter[str] = Counter()  # by kind, since the window began

    def on_event(self, event: Event, now_ns: int) -> None:
        if event.kind in _NEWS:
            self._say("news", f"{describe(event)} {_NEWS[event.kind]}.", now_ns)

    def review(
        self,
        rig: Rig,
        universes: list[UniverseReport],
        counters: Counters,
        now_ns: int,
        others: Iterable[str] = (),
    ) -> None:
        """Works out the findings anew, and logs those that are new. `others` come from outside the receiver."""
        counted = dict(self._from_counters(counters, now_ns))
        checks = {
            "competition": _competition(universes),
            "freeze": _freezes(universes),
            "numbering": _near_misses(rig, universes),
        }
        standing = dict.fromkeys(others, "outside")
        for kind, check in checks.items():
            standing |= dict.fromkeys(islice(check, _MOST_FINDINGS), kind)
        self._logged_ns = {key: at for key, at in self._logged_ns.items() if now_ns - at < _WINDOW_NS}
        for key, finding in counted.items():
            if key not in self._logged_ns and self._counts[key][2] == now_ns and self._say("counted", finding, now_ns):
                self._logged_ns[key] = now_ns
        for finding, kind in standing.items():
            if finding in self._logged_ns or self._say(kind, finding, now_ns):  # a finding left out is retried
                self._logged_ns[finding] = now_ns
        self.findings = [*standing, *counted.values()]

    def _from_counters(self, counters: Counters, now_ns: int) -> Iterator[tuple[str, str]]:
        for key, wording in _COUNTED.items():
            count: int = getattr(counters, key)
            before, latest, rose_ns = self._counts.get(key, (0, 0, now_ns))
            if now_ns - rose_ns >= _WINDOW_NS:
                before = latest
            self._counts[key] = before, count, now_ns if count > latest else rose_ns
            if count > before:
                yield key, wording.format(count - before)

    def _say(self, kind: str, message: str, now_ns: int) -> bool:
        """Returns whether the kind's allowance had room for it."""
        if now_ns - self._window_ns >= _WINDOW_NS:
            self._window_ns, self._lines = now_ns, Counter()
        self._lines[kind] += 1
        excess = self._lines[kind] - _LINES_PER_WINDOW[kind]
        if excess <= 0:
            _log.log(logging.INFO if kind == "news" else logging.WARNING, "%s", message)
        elif excess == 1:
            what = "Sources come and go" if kind == "news" else "Warnings like the last come"
            _log.warning("%s too fast to log; some are left out for up to half a minute.", what)
        return excess <= 0


def _grouped(pairs: Iterable[tuple[str, int]]) -> Mapping[str, list[int]]:
    groups: dict[str, list[int]] = defaultdict(list)
    for key, number in pairs:
        groups[key].append(number)
    return groups


def _competition(universes: list[UniverseReport]) -> Iterator[str]:
    def contest(universe: UniverseReport) -> str:
        sources = sorted(universe.sources, key=lambda source: (-source.priority, source.serial))[:2]
        first, second = (f"{describe(source)} (priority {source.priority})" for source in sources)
        if any(source.has_slot_priorities for source in universe.sources):
            outcome = "priorities for each slot decide"
        elif sources[0].priority > sources[1].priority:
            outcome = "the first wins"
        else:
            outcome = f"they merge {'LTP' if universe.ltp else 'HTP'}"
        return f"{first} and {second} compete, and {outcome}"

    contested = ((contest(each), each.number) for each in universes if each.patched and len(each.sources) > 1)
    for text, numbers in _grouped(contested).items():
        yield f"On {universe_list(numbers)}, {text}."


def _freezes(universes: list[UniverseReport]) -> Iterator[str]:
    frozen = ((describe(source), each.number) for each in universes for source in each.sources if source.frozen)
    for sender, numbers in _grouped(frozen).items():
        yield (
            f"{sender} has stopped its sync and asks for a freeze, so the look is frozen on {universe_list(numbers)}. "
            'Restart its sync, or set sync_loss = "free" under [input].'
        )


def _near_misses(rig: Rig, universes: list[UniverseReport]) -> Iterator[str]:
    """An unpatched universe just outside a patched block whose other end is silent: numbering is off by one."""
    patched = {each.number: each for each in universes if each.patched}
    offset = rig.patch.input.artnet_offset
    for stray in universes:
        if stray.patched or not stray.sources or stray.sources[0].protocol is Protocol.DDP:
            continue
        for step in (1, -1):
            block = stray.number + step
            while block in patched and patched[block].sources:
                block += step
            if block not in patched:
                continue
            if stray.sources[0].protocol is Protocol.ARTNET:
                arriving, mend = (
                    f"Art-Net universe {stray.number + offset}",
                    f"Try artnet_offset = {offset - step} under [input].",
                )
            else:
                arriving, mend = f"sACN universe {stray.number}", "Renumber the patch or the console."
            yield f"{arriving} is arriving but is not patched, while patched universe {block} is silent. {mend}"
            break
