"""Time budgets. The solver never asks what time it is, only how much has passed."""

import time
from collections.abc import Callable


class Budget:
    """Seconds that start to run out when the budget is made, and end at once on `should_stop`."""

    def __init__(self, seconds: float, should_stop: Callable[[], bool] | None = None) -> None:
        self.seconds, self._should_stop, self._began = seconds, should_stop, time.monotonic()

    @property
    def spent_s(self) -> float:
        return time.monotonic() - self._began

    @property
    def left_s(self) -> float:
        if self._should_stop and self._should_stop():
            return 0.0
        return self.seconds - self.spent_s

    @property
    def is_spent(self) -> bool:
        return self.left_s <= 0

    def part(self, seconds: float) -> "Budget":
        """A budget that ends after `seconds`, or with this one."""
        return Budget(min(seconds, self.left_s), self._should_stop)
