"""The strips of a whole patch: a chip model on each output, fed from the drivers' buffers."""

from collections.abc import Callable, Iterable
from functools import partial

from pixelbridge.outputs.plan import PortPlan
from pixelbridge.outputs.wave import Scanout
from pixelbridge.virtual.chain import Chain
from pixelbridge.virtual.trace import clock_wire, trace


class Strips:
    """`on_latch(name, chain, time_ns)` sees every latch, in time order for each output."""

    def __init__(self, plans: Iterable[PortPlan], on_latch: Callable[[str, Chain, int], None] | None = None) -> None:
        self.chains: dict[str, Chain] = {}
        self._ports: dict[str, _PortModel] = {}
        for plan in plans:
            chains = {
                strip.name: Chain(strip.chip, strip.pixels, partial(on_latch, strip.name) if on_latch else None)
                for strip in plan.strips
            }
            self.chains |= chains
            self._ports[_port_name(plan)] = _PortModel(plan, chains)

    def add(self, plan: PortPlan, start_ns: int, data: bytes) -> None:
        """A buffer that the port starts to send at `start_ns`."""
        self._ports[_port_name(plan)].add(start_ns, data)

    def advance(self, now_ns: int) -> None:
        for port in self._ports.values():
            port.advance(now_ns)


def _port_name(plan: PortPlan) -> str:
    return plan.strips[0].name


class _PortModel:
    def __init__(self, plan: PortPlan, chains: dict[str, Chain]) -> None:
        self._plan = plan
        self._chains = chains
        self._on_screen: bytes | None = None  # the buffer that a Scanout repeats
        self._next_refresh_ns = 0

    def add(self, start_ns: int, data: bytes) -> None:
        self._refresh_until(start_ns - self._plan.frame_ns)
        if start_ns == self._next_refresh_ns and data == self._on_screen:
            self._refresh_until(start_ns)
            return
        edges = trace(self._plan, data, start_ns)
        for name, chain in self._chains.items():
            chain.feed(edges[name], edges.get(clock_wire(name)))
        if isinstance(self._plan.wave, Scanout):
            self._on_screen = data
            self._next_refresh_ns = start_ns + self._plan.frame_ns

    def advance(self, now_ns: int) -> None:
        if self._on_screen is not None:
            # A refresh still under way may yet be named by an `add`, so the chains wait at its start.
            self._refresh_until(now_ns - min(self._plan.latch_ns, self._plan.frame_ns))
            now_ns = min(now_ns, self._next_refresh_ns)
        for chain in self._chains.values():
            chain.advance(now_ns)

    def _refresh_until(self, last_start_ns: int) -> None:
        while self._on_screen is not None and self._next_refresh_ns <= last_start_ns:
            self._next_refresh_ns += self._plan.frame_ns
            for chain in self._chains.values():
                chain.repeat(self._plan.frame_ns)
