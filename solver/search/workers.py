"""What the search needs of the processes that run its jobs."""

from collections.abc import Callable
from concurrent.futures import Future
from typing import Protocol, TypeVar

T = TypeVar("T")


class Workers(Protocol):
    """Other processes that can run picklable jobs."""

    def idle(self) -> int:
        """How many jobs could start right now."""

    def submit(self, job: Callable[[], T], budget_s: float) -> Future[T]:
        """Start a job that should end within the budget. The future raises if it is lost."""
