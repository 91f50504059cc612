"""The outputs and supplies of a running bridge, as the status has them."""

from typing import Any

from pixelbridge.bridge.live import Bridge
from pixelbridge.bridge.ports.built_rig import BuiltRig
from pixelbridge.bridge.ports.port_thread import PortThread
from pixelbridge.bridge.rates import Rates
from pixelbridge.outputs import faults

Json = dict[str, Any]
_UNDERRUN_SHOWN_NS = 60_000_000_000


class OutputStatus:
    def __init__(self, bridge: Bridge) -> None:
        self._bridge = bridge
        self._rates = Rates()
        self._underruns: dict[str, tuple[int, int]] = {}  # by driver: how many, and when that last rose
        self._warnings: dict[str, str] = {}  # by driver

    @property
    def warnings(self) -> list[str]:
        return list(self._warnings.values())

    def review(self, now_ns: int) -> None:
        ports = self._bridge.path.built.ports.values()
        self._rates.read({state: state.frames for port in ports for state in port.states.values()}, now_ns)
        threads = self._bridge.threads.in_use
        self._warnings = {each.driver: text for each in threads if (text := self._warning(each, now_ns))}

    def _warning(self, thread: PortThread, now_ns: int) -> str | None:
        count, rose_ns = self._underruns.get(thread.driver, (0, 0))
        if thread.underruns > count:
            count, rose_ns = self._underruns[thread.driver] = thread.underruns, now_ns
        return faults.underran(thread.driver) if count and now_ns - rose_ns < _UNDERRUN_SHOWN_NS else thread.warning

    def status(self) -> Json:
        built = self._bridge.path.built
        outputs = [self._output(built, gpio) for gpio in built.outputs]
        supplies = [
            {
                "name": supply.name,
                "max_current_a": supply.max_current_a,
                "current_a": round(sum(each["current_a"] for each in outputs if each["supply"] == supply.name), 3),
            }
            for supply in built.rig.patch.supply
        ]
        return {"outputs": outputs, "supplies": supplies}

    def _output(self, built: BuiltRig, gpio: int) -> Json:
        port, output = built.port_of[gpio], built.outputs[gpio]
        thread = self._bridge.threads.by_driver[port.plan.driver]
        _, draw_ua, dimmed = port.look(gpio)
        look, limit_ua = self._bridge.path.overrides.looks.get(gpio), output.power.limit_ua
        return {
            "name": output.name,
            "chip": output.chip.name,
            "order": output.chip.order,
            "driver": port.plan.driver,
            "gpio": gpio,
            "pixels": output.pixels,
            "universes": output.universes,
            "frames": port.states[gpio].frames,
            "frame_rate_hz": self._rates.per_second.get(port.states[gpio], 0.0),
            "top_frame_rate_hz": round(1e9 / port.plan.frame_ns, 1),
            "current_a": round(draw_ua / 1e6, 3),
            "max_current_a": None if limit_ua is None else limit_ua / 1e6,
            "supply": output.power.supply,
            "limiting": dimmed,
            "override": look.pattern if look else None,
            "fault": thread.fault,
            "clock_wrong": bool(thread.clock_wrong_by),
            "warning": self._warnings.get(thread.driver),
            "underruns": thread.underruns,
        }
