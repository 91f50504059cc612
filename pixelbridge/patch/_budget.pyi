from collections.abc import Iterable

class Budget:
    def set_budget(self, budget_ua: int, seats: Iterable[int]) -> None: ...
