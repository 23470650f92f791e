"""An estimate of what many workers would do, from one core.

python -m benchmarks.many_workers CASE.json [--workers 2 8 64] [--seconds 5]

Each job that the search chooses is really run, and its time is recorded. The search then gets the
outcomes in the order and at the times at which that many workers would have delivered them.
"""

import argparse
import heapq
import itertools
from collections import Counter

import solver
from benchmarks.inputs import case_file
from solver.problem.build import build_problem
from solver.search.jobs import BranchJob
from solver.search.state import SearchState
from solver.search.steady import PreviousPlan
from solver.search.strategy import Strategy
from solver.timing import Budget


class ReplayedBudget(Budget):
    now_s = 0.0

    @property
    def spent_s(self) -> float:
        return self.now_s


def replay(case: solver.Case, workers: int, seconds: float, seed: int) -> str:
    """A job is useful unless it is a branching that finds nothing to free."""
    state, clock = SearchState(build_problem(case)), ReplayedBudget(seconds)
    strategy = Strategy(
        state, solver.Settings(time_limit_s=seconds, seed=seed), PreviousPlan(), clock
    )
    running, order, spent_s = [], itertools.count(), Counter[str]()
    while not strategy.is_finished():
        while len(running) < workers and clock.left_s > 0.03 * seconds:
            if (job := strategy.next_job()) is None:
                break
            outcome = job.run(Budget(min(job.seconds, clock.left_s * 0.97)))
            is_idle = isinstance(job, BranchJob) and not outcome.freed
            spent_s["idle" if is_idle else type(job).__name__] += outcome.seconds
            heapq.heappush(running, (clock.now_s + outcome.seconds, next(order), job, outcome))
        if not running:
            break
        clock.now_s, _, job, outcome = heapq.heappop(running)
        strategy.take(job, outcome)
    assert state.best
    in_all_s, jobs = workers * clock.now_s, next(order)
    useful, branching = (
        (spent_s.total() - spent_s["idle"]) / in_all_s,
        spent_s["BranchJob"] / in_all_s,
    )
    cells = f"{jobs / clock.now_s:.0f} | {useful:.0%} | {branching:.0%}"
    return f"| {workers} | {state.best.cost:,.2f} | {cells} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", type=case_file)
    parser.add_argument("--workers", type=int, nargs="+", default=[2, 8, 64])
    parser.add_argument("--seconds", type=float, default=5.0)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    solver.compile_kernels()
    case = solver.read_case(options.case)
    print("| Workers | Cost | Jobs a second | Usefully busy | Of which branching |")
    for workers in options.workers:
        print(replay(case, workers, options.seconds, options.seed), flush=True)


if __name__ == "__main__":
    main()
