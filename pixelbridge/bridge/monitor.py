"""Looks at a running bridge about once a second: rates, diagnoses, and whether frames still flow."""

from collections.abc import Hashable, Iterable
from typing import Any

from pixelbridge.bridge.diagnosis.findings import Diagnosis
from pixelbridge.bridge.live import Bridge
from pixelbridge.bridge.merge import _survey
from pixelbridge.bridge.packets.protocols import SourceReport, UniverseReport

Json = dict[str, Any]


class _Rates:
    """Counts a second between the last two readings."""

    def __init__(self) -> None:
        self._counts: dict[Hashable, int] = {}
        self._read_ns = 0
        self.per_second: dict[Hashable, float] = {}

    def read(self, counts: dict[Hashable, int], now_ns: int) -> None:
        seconds = max(now_ns - self._read_ns, 1) / 1e9
        self.per_second = {key: round((count - self._counts.get(key, 0)) / seconds, 1) for key, count in counts.items()}
        self._counts, self._read_ns = counts, now_ns


class Monitor:
    def __init__(self, bridge: Bridge) -> None:
        self.diagnosis = Diagnosis()
        self.universes: list[UniverseReport] = []
        self.is_unstuck = False
        self._bridge = bridge
        self._rates = _Rates()

    def review(self, now_ns: int, troubles: Iterable[str]) -> None:
        bridge = self._bridge
        receiver, ports = bridge.engine.receiver, bridge.engine.setup.ports.values()
        self.universes = _survey.universes(receiver, now_ns)
        counts: dict[Hashable, int] = {"listener": bridge.network.listener.turns}
        counts |= {source.serial: source.packets for each in self.universes for source in each.sources}
        counts |= {port: port.frames for port in ports}
        counts |= {state: state.frames for port in ports for state in port.states}
        self._rates.read(counts, now_ns)
        self.diagnosis.review(bridge.rig, self.universes, _survey.counters(receiver), now_ns, troubles)

        # Even an idle port sends twice a second. One that has failed is being retried; one that is
        # running and sends nothing is stuck, and only a restart can mend that.
        rates = self._rates.per_second
        running = [thread.port for thread in bridge.threads.values() if thread.is_running]
        self.is_unstuck = bool(rates["listener"]) and all(rates.get(port, 1) for port in running)

    def outputs(self) -> list[Json]:
        bridge = self._bridge
        setup, threads = bridge.engine.setup, bridge.threads
        reports = {}
        for driver, port in setup.ports.items():
            for index, (strip, output) in enumerate(zip(port.plan.strips, port.outputs, strict=True)):
                _, draw_ua, dimmed = port.look(index)
                override, limit_ua = bridge.overrides.get(output.name), output.power.limit_ua
                reports[output.name] = {
                    "name": output.name,
                    "chip": output.chip.name,
                    "order": output.chip.order,
                    "driver": driver,
                    "gpio": strip.gpio,
                    "pixels": output.pixels,
                    "universes": output.universes,
                    "frames": port.states[index].frames,
                    "frame_rate_hz": self._rates.per_second.get(port.states[index], 0.0),
                    "top_frame_rate_hz": round(1e9 / port.plan.frame_ns, 1),
                    "current_a": round((draw_ua + output.power.fixed_ua) / 1e6, 3),
                    "max_current_a": None if limit_ua is None else limit_ua / 1e6,
                    "supply": output.power.supply,
                    "limiting": dimmed,
                    "override": override.label if override else None,
                    "fault": threads[driver].fault if driver in threads else None,
                }
        return [reports[name] for name in setup.rig.outputs]

    def status(self) -> Json:
        """Outputs and counters as they are now; sources, rates and diagnoses as of the last review."""
        outputs = self.outputs()
        return {
            "packets": _survey.counters(self._bridge.engine.receiver)._asdict(),
            "outputs": outputs,
            "supplies": [
                {
                    "name": supply.name,
                    "max_current_a": supply.max_current_a,
                    "current_a": round(sum(each["current_a"] for each in outputs if each["supply"] == supply.name), 3),
                }
                for supply in self._bridge.rig.patch.supply
            ],
            "universes": [
                {
                    "universe": each.number,
                    "patched": each.patched,
                    "state": "live" if each.sources else "lost" if each.heard else "waiting",
                    "sources": [self._source(source) for source in each.sources],
                }
                for each in self.universes
            ],
            "diagnoses": self.diagnosis.findings,
        }

    def _source(self, source: SourceReport) -> Json:
        return {
            "name": source.name,
            "protocol": source.protocol.key,
            "address": source.address,
            "priority": source.priority,
            "slot_priorities": source.has_slot_priorities,
            "shown": source.shown,
            "synced": source.synced,
            "rate_hz": self._rates.per_second.get(source.serial, 0.0),
            "packets": source.packets,
            "lost": source.lost,
        }
