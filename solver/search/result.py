"""What the search reports, as it goes and at its end."""

from dataclasses import dataclass

from solver.model.schedule import Schedule


class NoScheduleError(RuntimeError):
    """Not even the plain schedule could be dispatched, which is a fault of the solver's."""


@dataclass(frozen=True, kw_only=True)
class Restart:
    """One swarm. It has no `cost` if it was lost, ran out of time, or left something short."""

    variant: str
    seed: int
    cost: float | None
    seconds: float
    lost: bool = False


@dataclass(frozen=True, kw_only=True)
class Progress:
    elapsed_s: float
    cost: float | None
    lower_bound: float | None
    restarts: int


@dataclass(frozen=True, kw_only=True)
class Result:
    """`winner` is the best restart, on which the schedule may have improved.

    `failed_jobs` names the kinds of job that raised an error, so that the search did without them.
    """

    schedule: Schedule
    restarts: tuple[Restart, ...]
    winner: Restart | None
    seconds: float
    failed_jobs: tuple[str, ...] = ()
