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
    ActorCount,
    ActorLost,
    Done,
    JobLost,
    Refresh,
    Report,
    Request,
    SharedProblem,
    SubmitJob,
    WorkerCount,
)

HEALTH_CHECK_S = 1.0
# Long enough for a node with an empty cache to compile the kernels.
PREPARE_TIMEOUT_S = 600.0
# Ray can take a minute to give up on a node that is cut off, whose actors would swallow jobs.
PING_TIMEOUT_S = 10.0

Event = Request | Callable[[], None]


@dataclass(eq=False)
class ActorState:
    """One actor. An unfit one is kept until the next refresh, so that others go elsewhere."""

    handle: Any
    deadline: float
    ready: bool = False
    unfit: str | None = None
    job: SubmitJob | None = None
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
        self._workers: list[ActorState] = []
        self._waiting: deque[tuple[SubmitJob, Any]] = deque()
        self._problem: Any = None
        self._cpus = 0
        self._refreshes = 0
        self._settled = 0
        self._version = actor.installed_version()
        ray.cloudpickle.register_pickle_by_value(actor)
        self._actor_class = ray.remote(num_cpus=1, scheduling_strategy="SPREAD")(actor.SolverActor)

    def serve(self) -> NoReturn:
        next_check_s = 0.0
        while True:
            if time.monotonic() >= next_check_s:
                self._check_health()
                next_check_s = time.monotonic() + HEALTH_CHECK_S
            try:
                event = self._events.get(timeout=max(0.0, next_check_s - time.monotonic()))
            except Empty:
                continue
            if isinstance(event, SubmitJob):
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
        for worker in [worker for worker in self._workers if worker.unfit]:
            self._remove(worker)
        self._check_health()

    def _check_health(self) -> None:
        """Follow the cluster's size, and look for dead and hung actors."""
        nodes = [node for node in ray.nodes() if node["Alive"]]
        if not nodes:
            raise ConnectionError("the cluster has no node left")
        self._cpus = sum(int(node["Resources"].get("CPU", 0)) for node in nodes)
        for worker in list(self._workers):
            if time.monotonic() > worker.deadline:
                self._lose(worker, "it hung, or its node is cut off")
            elif worker.ready and not worker.job and not worker.pinged:
                worker.pinged, worker.deadline = True, time.monotonic() + PING_TIMEOUT_S
                self._when_done(worker, worker.handle.ping.remote(), self._take_ping)
        self._resize()
        self._report_count()

    def _resize(self) -> None:
        unused = [worker for worker in self._workers if not worker.ready]
        while unused and len(self._workers) > self._wanted:
            self._remove(unused.pop())
        while self._refreshes and len(self._workers) < self._wanted:
            worker = ActorState(self._actor_class.remote(), time.monotonic() + PREPARE_TIMEOUT_S)
            self._workers.append(worker)
            self._when_done(worker, worker.handle.prepare.remote(self._version), self._admit)

    def _hand_out_jobs(self) -> None:
        for worker in self._workers:
            if self._waiting and worker.ready and not worker.job:
                self._hand(worker, *self._waiting.popleft())
        while self._waiting and not any(worker.ready for worker in self._workers):
            job, _ = self._waiting.popleft()
            self._report(JobLost(job.id, "no Ray worker is alive"))

    def _hand(self, worker: ActorState, job: SubmitJob, problem: Any) -> None:
        new_problem = None if problem is worker.problem else problem
        if new_problem is not None:
            worker.problem = new_problem
        worker.job, worker.deadline = job, time.monotonic() + hung_after_s(job.budget_s)
        self._when_done(worker, worker.handle.run.remote(job.call, new_problem), self._take_result)

    def _when_done(
        self, worker: ActorState, call: Any, then: Callable[[ActorState, Any], None]
    ) -> None:
        def take(answer: Future[Any]) -> None:
            if worker not in self._workers:
                return
            if error := answer.exception():
                self._lose(worker, describe(error))
            else:
                then(worker, answer.result())

        call.future().add_done_callback(lambda answer: self._events.put(partial(take, answer)))

    def _admit(self, worker: ActorState, unfit: str | None) -> None:
        worker.ready, worker.unfit, worker.deadline = not unfit, unfit, math.inf
        self._report_count()

    def _take_ping(self, worker: ActorState, _: None) -> None:
        worker.pinged = False
        if not worker.job:
            worker.deadline = math.inf

    def _take_result(self, worker: ActorState, answer: tuple[bool, bytes]) -> None:
        assert worker.job
        self._report(Done(worker.job.id, *answer))
        worker.job, worker.deadline = None, math.inf

    def _lose(self, worker: ActorState, reason: str) -> None:
        if not worker.ready:
            # What fails to start would fail again at once, so it waits for the next refresh.
            ray.kill(worker.handle)
            self._admit(worker, f"a worker could not start: {reason}")
            return
        self._remove(worker)
        self._report(ActorLost(reason))
        self._resize()
        self._report_count()
        if worker.job:
            self._report(JobLost(worker.job.id, f"the Ray worker was lost: {reason}"))

    def _remove(self, worker: ActorState) -> None:
        self._workers.remove(worker)
        ray.kill(worker.handle)

    def _report_count(self) -> None:
        alive = sum(worker.ready for worker in self._workers)
        problems = [worker.unfit for worker in self._workers if worker.unfit]
        if alive + len(problems) >= min(self._wanted, self._cpus):
            self._settled = self._refreshes
        if self._cpus < max(1, self._wanted):
            problems.append(f"the cluster has only {self._cpus} CPUs, and each worker needs one")
        self._report(ActorCount(alive, self._wanted, self._settled, next(iter(problems), None)))


def describe(error: BaseException) -> str:
    """One line for an error of Ray's, whose own text can run to pages."""
    if isinstance(error, ray.exceptions.RayTaskError):
        return f"{type(error.cause).__name__}: {error.cause}"
    if isinstance(error, ray.exceptions.RayActorError):
        return "its process or its node died"
    return " ".join(str(error).split())[:400] or type(error).__name__
