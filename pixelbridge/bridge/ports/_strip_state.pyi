from pixelbridge.bridge.ports._budget import Budget
from pixelbridge.bridge.ports._currents import Currents
from pixelbridge.patch.plan import OutputPlan

class StripState:
    def __init__(
        self,
        plan: OutputPlan,
        pages: dict[int, int],
        frame_ns: int,
        budget: Budget,
        place: tuple[int, int, int],
        currents: Currents,
        current_table: int,
    ) -> None: ...
    @property
    def frames(self) -> int: ...
    @property
    def currents(self) -> Currents | None: ...
    @property
    def current_table(self) -> int: ...
