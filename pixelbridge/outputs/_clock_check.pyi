from typing import TypedDict, final

class _Lap(TypedDict):
    planned_ns: int
    took_ns: int
    slack_ns: int
    delay_ns: int

class _Demands(TypedDict):
    fastest: float
    slowest: float
    guards: bool

@final
class ClockCheck:
    @property
    def wrong_by(self) -> float: ...
    @property
    def probe_ns(self) -> int: ...
    def expect(self, demands: _Demands) -> None: ...
    def holds_data(self) -> bool: ...
    def is_long(self, lap: _Lap) -> bool: ...
    def on_frame(self, lap: _Lap, idle_ns: int, now_ns: int) -> None: ...
    def on_probe(self, lap: _Lap, now_ns: int) -> None: ...
