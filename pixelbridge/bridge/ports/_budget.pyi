from collections.abc import Collection, Mapping

class Budget:
    def set_limits(
        self, limits: Mapping[int, tuple[int | None, int | None, Collection[int]]], newcomers: Mapping[int, int]
    ) -> None: ...
    def stop_waiting_for(self, gpio: int) -> None: ...
