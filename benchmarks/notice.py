"""How much notice and trajectories slow the search, on one core.

python -m benchmarks.notice CASE.json... [--seeds 5] [--seconds 5] [--close 0.1]

Each case's first day is solved as it is, and again with notice for its slow units.
"""

import argparse
import statistics
import time
from dataclasses import replace

import solver
from benchmarks.inputs import case_file
from benchmarks.resize import resized

SLOW_FROM_H = 4  # of minimum down time


def with_notice(unit: solver.ThermalUnit) -> solver.ThermalUnit:
    """Two hours when hot and two more for each colder tier, with a run-up of two and a run-down."""
    if unit.min_down_h < SLOW_FROM_H:
        return unit
    tiers = (replace(tier, notice_h=2 + 2 * n) for n, tier in enumerate(unit.start_tiers))
    run_up_mw, run_down_mw = (unit.min_mw / 4, 3 * unit.min_mw / 4), (unit.min_mw / 2,)
    return replace(unit, start_tiers=tuple(tiers), run_up_mw=run_up_mw, run_down_mw=run_down_mw)


def trace(case: solver.Case, seconds: float, seed: int) -> list[tuple[float, float]]:
    began, points = time.process_time(), []

    def record(progress: solver.Progress) -> None:
        if progress.cost is not None:
            points.append((time.process_time() - began, progress.cost))

    solver.solve(case, solver.Settings(time_limit_s=seconds, seed=seed), on_progress=record)
    return points


def seconds_to_a_good_plan(case: solver.Case, options: argparse.Namespace) -> float:
    """The median seed's, to come close to the best that any seed reached."""
    traces = [trace(case, options.seconds, seed) for seed in range(options.seeds)]
    good = min(points[-1][1] for points in traces if points) * (1 + options.close / 100)
    reached = (next((s for s, cost in points if cost <= good), float("inf")) for points in traces)
    return statistics.median(reached)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="+", type=case_file)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--seconds", type=float, default=5.0)
    parser.add_argument("--close", type=float, default=0.1, help="percent above the best")
    options = parser.parse_args()
    solver.compile_kernels()
    print("| Case | Without, s | With notice, s | Ratio |")
    for path in options.cases:
        whole = solver.read_case(path)
        day = resized(whole, len(whole.units), 24)
        slow = replace(day, units=tuple(map(with_notice, day.units)))
        plain_s, slow_s = (seconds_to_a_good_plan(case, options) for case in (day, slow))
        print(
            f"| {path.stem} | {plain_s:.2f} | {slow_s:.2f} | {slow_s / plain_s:.2f}× |", flush=True
        )


if __name__ == "__main__":
    main()
