from pixelbridge.patch._budget import Budget
from pixelbridge.patch.plan import OutputPlan

class StripState:
    def __init__(
        self,
        plan: OutputPlan,
        pages: dict[int, int],
        frame_ns: int,
        supply: Budget | None,
        place: tuple[int, int, int],
        current_sent_ns: int | None = None,
    ) -> None: ...
    @property
    def frames(self) -> int: ...
    @property
    def current_sent_ns(self) -> int: ...
