"""Keeps the wanted number of actors alive and hands them jobs. Runs in the driver process."""

import math
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any, NoReturn

import ray

from daemon.workers import actor
from daemon.workers.losses import hung_after_s
from daemon.workers.messages import (
    ActorLost,
    Census,
    Done,
    Job,
    JobLost,
    Refresh,
    Report,
    Request,
    SharedProblem,
    WorkerCount,
)

PATROL_INTERVAL_S = 1.0
# Long enough for a node with an empty cache to compile the kernels.
PREPARE_TIMEOUT_S = 600.0
# Ray can take a minute to give up on a node that is cut off, whose actors would swallow jobs.
PING_TIMEOUT_S = 10.0

Event = Request | Callable[[], None]


@dataclass(eq=False)
class Member:
    """One actor. An unfit one is kept until the next refresh, so that others go elsewhere."""

    handle: Any
    deadline: float
    ready: bool = False
    unfit: str | None = None
    job: Job | None = None
    problem: Any = None  # Ray's reference to the one that it holds
    pinged: bool = False


class ActorSupervisor:
    """All state changes on one thread: requests and Ray's answers both arrive as `events`."""

    def __init__(
        self, count: WorkerCount, events: SimpleQueue[Event], report: Callable[[Report], None]
    ) -> None:
        self._count = count
        self._events = events
        self._report = report
        self._members: list[Member] = []
        self._waiting: deque[tuple[Job, Any]] = deque()
        self._problem: Any = None
        self._cpus = 0
        self._refreshes = 0
        self._settled = 0
        self._version = actor.installed_version()
        ray.cloudpickle.register_pickle_by_value(actor)
        self._actor_class = ray.remote(num_cpus=1, scheduling_strategy="SPREAD")(actor.Solver)

    def serve(self) -> NoReturn:
        next_patrol = 0.0
        while True:
            if time.monotonic() >= next_patrol:
                self._patrol()
                next_patrol = time.monotonic() + PATROL_INTERVAL_S
            try:
                event = self._events.get(timeout=max(0.0, next_patrol - time.monotonic()))
            except Empty:
                continue
            if isinstance(event, Job):
                self._waiting.append((event, self._problem if event.shares_problem else None))
            elif isinstance(event, SharedProblem):
                # From the object store, the nodes fetch it themselves.
                self._problem = ray.put(event.content)
            elif isinstance(event, Refresh):
                self._refresh(event.serial)
            elif callable(event):
                event()
            self._hand_out_jobs()

    @property
    def _wanted(self) -> int:
        return self._cpus if self._count == "auto" else self._count

    def _refresh(self, serial: int) -> None:
        self._refreshes = serial
        for member in [member for member in self._members if member.unfit]:
            self._dismiss(member)
        self._patrol()

    def _patrol(self) -> None:
        """Follow the cluster's size, and look for dead and hung actors."""
        nodes = [node for node in ray.nodes() if node["Alive"]]
        if not nodes:
            raise ConnectionError("the cluster has no node left")
        self._cpus = sum(int(node["Resources"].get("CPU", 0)) for node in nodes)
        for member in list(self._members):
            if time.monotonic() > member.deadline:
                self._lose(member, "it hung, or its node is cut off")
            elif member.ready and not member.job and not member.pinged:
                member.pinged, member.deadline = True, time.monotonic() + PING_TIMEOUT_S
                self._when_done(member, member.handle.ping.remote(), self._take_ping)
        self._resize()
        self._send_census()

    def _resize(self) -> None:
        unused = [member for member in self._members if not member.ready]
        while unused and len(self._members) > self._wanted:
            self._dismiss(unused.pop())
        while self._refreshes and len(self._members) < self._wanted:
            member = Member(self._actor_class.remote(), time.monotonic() + PREPARE_TIMEOUT_S)
            self._members.append(member)
            self._when_done(member, member.handle.prepare.remote(self._version), self._admit)

    def _hand_out_jobs(self) -> None:
        for member in self._members:
            if self._waiting and member.ready and not member.job:
                self._hand(member, *self._waiting.popleft())
        while self._waiting and not any(member.ready for member in self._members):
            job, _ = self._waiting.popleft()
            self._report(JobLost(job.id, "no Ray worker is alive"))

    def _hand(self, member: Member, job: Job, problem: Any) -> None:
        new_problem = None if problem is member.problem else problem
        if new_problem is not None:
            member.problem = new_problem
        member.job, member.deadline = job, time.monotonic() + hung_after_s(job.budget_s)
        self._when_done(member, member.handle.run.remote(job.call, new_problem), self._take_result)

    def _when_done(self, member: Member, call: Any, then: Callable[[Member, Any], None]) -> None:
        def take(answer: Future[Any]) -> None:
            if member not in self._members:
                return
            if error := answer.exception():
                self._lose(member, describe(error))
            else:
                then(member, answer.result())

        call.future().add_done_callback(lambda answer: self._events.put(partial(take, answer)))

    def _admit(self, member: Member, unfit: str | None) -> None:
        member.ready, member.unfit, member.deadline = not unfit, unfit, math.inf
        self._send_census()

    def _take_ping(self, member: Member, _: None) -> None:
        member.pinged = False
        if not member.job:
            member.deadline = math.inf

    def _take_result(self, member: Member, answer: tuple[bool, bytes]) -> None:
        assert member.job
        self._report(Done(member.job.id, *answer))
        member.job, member.deadline = None, math.inf

    def _lose(self, member: Member, reason: str) -> None:
        if not member.ready:
            # What fails to start would fail again at once, so it waits for the next refresh.
            ray.kill(member.handle)
            self._admit(member, f"a worker could not start: {reason}")
            return
        self._dismiss(member)
        self._report(ActorLost(reason))
        self._resize()
        self._send_census()
        if member.job:
            self._report(JobLost(member.job.id, f"the Ray worker was lost: {reason}"))

    def _dismiss(self, member: Member) -> None:
        self._members.remove(member)
        ray.kill(member.handle)

    def _send_census(self) -> None:
        alive = sum(member.ready for member in self._members)
        problems = [member.unfit for member in self._members if member.unfit]
        if alive + len(problems) >= min(self._wanted, self._cpus):
            self._settled = self._refreshes
        if self._cpus < max(1, self._wanted):
            problems.append(f"the cluster has only {self._cpus} CPUs, and each worker needs one")
        self._report(Census(alive, self._wanted, self._settled, next(iter(problems), None)))


def describe(error: BaseException) -> str:
    """One line for an error of Ray's, whose own text can run to pages."""
    if isinstance(error, ray.exceptions.RayTaskError):
        return f"{type(error.cause).__name__}: {error.cause}"
    if isinstance(error, ray.exceptions.RayActorError):
        return "its process or its node died"
    return " ".join(str(error).split())[:400] or type(error).__name__
