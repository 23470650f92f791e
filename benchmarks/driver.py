"""How many jobs a second one daemon can hand out and take back, which limits a cluster's size.

python -m benchmarks.driver CASE.json [--workers N] [--seconds S]

The jobs are stand-ins that do no work, on real Ray actors. Half go out with a seed alone, as a
restart does, and half with a schedule and three commitments, as a branching does. All bring back
a schedule. The peer is the same pool when each job carries the whole problem.
"""

import argparse
import itertools
import pickle
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from typing import TypeVar

import psutil

import solver
from benchmarks.inputs import case_file
from daemon.workers import WorkerPool, open_workers
from solver.problem.build import build_problem
from solver.problem.candidate import Candidate
from solver.search.findings import Findings
from solver.search.jobs import Job, Outcome
from solver.search.runner import run_jobs
from solver.search.strategy import Strategy
from solver.timing import Budget

T = TypeVar("T")

WORKERS_WAIT_S = 600
_kept_by_worker: list[Candidate] = []


@dataclass(frozen=True, kw_only=True)
class StandIn(Job):
    best: Candidate | None = None
    opinions: Sequence[object] = ()

    def run(self, budget: Budget) -> Outcome:
        if self.best:
            _kept_by_worker[:] = [self.best]
        return Outcome(candidates=_kept_by_worker)


class StandIns:
    """An agenda that never runs out."""

    def __init__(self, findings: Findings, best: Candidate) -> None:
        self._problem, self._seeds = findings.problem, itertools.count()
        self._start = {"best": best, "opinions": [best.on.copy() for _ in range(3)]}

    def next_job(self) -> Job:
        seed = next(self._seeds)
        start = {} if seed % 4 >= 2 else self._start
        return StandIn(problem=self._problem, seed=seed, seconds=60, **start)

    def is_finished(self) -> bool:
        return False

    def has_no_schedule(self) -> bool:
        return False


@dataclass
class Unshared:
    """Hides a job's problem from the pool, which then packs it with every job."""

    pool: WorkerPool

    def idle(self) -> int:
        return self.pool.idle()

    def submit(self, job: Callable[[], T], budget_s: float) -> Future[T]:
        return self.pool.submit(partial(job), budget_s)


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("case", type=case_file, help="such as FERC's, with 934 units")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--seconds", type=float, default=10)
    options = parser.parse_args()

    case = solver.read_case(options.case)
    solver.compile_kernels()
    problem = build_problem(case)
    budget = Budget(WORKERS_WAIT_S)
    first_job = Strategy(Findings(problem), solver.Settings(), None, budget).next_job()
    best = first_job.run(budget).candidates[0]
    sizes = (f"{len(pickle.dumps(each)) / 1e6:.1f} MB" for each in (problem, best))
    print("{} units. The problem is {}, and a schedule {}.\n".format(len(case.units), *sizes))
    print("| The problem is sent | Jobs a second | CPU of daemon and driver, ms a job |")
    print("| --- | ---: | ---: |")
    with open_workers(options.workers) as pool:
        if not pool.wait_ready(WORKERS_WAIT_S):
            raise SystemExit(pool.status().problem)
        for title, workers in (("Once", pool), ("With each job", Unshared(pool))):
            rate, cpu_s = measure(Findings(problem), best, workers, options.seconds)
            print(f"| {title} | {rate:.0f} | {1000 * cpu_s:.1f} |", flush=True)


def measure(
    findings: Findings, best: Candidate, workers: solver.Workers, seconds: float
) -> tuple[float, float]:
    """Jobs a second, and the seconds of CPU that each costs outside Ray's own processes."""
    processes = [psutil.Process(), *psutil.Process().children()]
    before_s = sum(sum(each.cpu_times()[:2]) for each in processes)
    budget, done = Budget(seconds), 0
    for job, outcome in run_jobs(StandIns(findings, best), workers, budget):
        if outcome is None:
            raise SystemExit("A job was lost.")
        findings.take(job, outcome)
        done += 1
    cpu_s = sum(sum(each.cpu_times()[:2]) for each in processes) - before_s
    return done / budget.spent_s, cpu_s / done


if __name__ == "__main__":
    # The actors can unpickle a job only from a module that they can import.
    import_module(__spec__.name).main()
