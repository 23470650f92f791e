"""What the daemon and its Ray driver say to each other. Jobs and results travel pickled."""

from dataclasses import dataclass
from typing import Literal

WorkerCount = int | Literal["auto"]
LOCAL = "local"


@dataclass(frozen=True)
class Connect:
    """The daemon's first message."""

    address: str
    count: WorkerCount


@dataclass(frozen=True)
class Refresh:
    """Start the actors that are missing, with another try for those that could not start."""

    serial: int


@dataclass(frozen=True)
class SharedProblem:
    """What the jobs that follow have in common, until the next of these."""

    content: bytes


@dataclass(frozen=True)
class SubmitJob:
    """Have an actor make a pickled call."""

    id: int
    call: bytes
    budget_s: float
    shares_problem: bool


@dataclass(frozen=True)
class ActorCount:
    """The actors' state, sent on each change and as a heartbeat.

    `settled` is the serial of the last `Refresh` that has nothing left to wait for.
    """

    alive: int
    wanted: int
    settled: int
    problem: str | None


@dataclass(frozen=True)
class Done:
    """`outcome` is what the job returned or, if it `raised`, its exception."""

    job_id: int
    raised: bool
    outcome: bytes


@dataclass(frozen=True)
class JobLost:
    job_id: int
    reason: str


@dataclass(frozen=True)
class ActorLost:
    reason: str


@dataclass(frozen=True)
class Gone:
    """The last message: Ray could not be reached, or no longer can."""

    reason: str


Request = Connect | Refresh | SharedProblem | SubmitJob
Report = ActorCount | Done | JobLost | ActorLost | Gone
