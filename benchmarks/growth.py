"""How time and memory grow with units and hours.

python -m benchmarks.growth LARGE_CASE.json [--plot FILE]
"""

import argparse
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np

import solver
from benchmarks.inputs import case_file, extra_libraries
from benchmarks.resize import resized

with extra_libraries():
    import matplotlib.pyplot as plt

BY_UNITS = [(units, 24) for units in (10, 30, 100, 300, 1000)]
BY_HOURS = [(100, hours) for hours in (24, 48, 96, 168)]


def measure(path: Path, units: int, hours: int) -> tuple[float, float, float, float | None]:
    """CPU seconds to the first schedule and to within 0.1% of the last, peak MB, and the gap."""
    case, trace = resized(solver.read_case(path), units, hours), []
    solver.compile_kernels()
    began = time.process_time()
    schedule = solver.solve(
        case,
        solver.Settings(time_limit_s=5 + units * hours / 1200),
        on_progress=lambda step: trace.append((time.process_time() - began, step.cost or np.inf)),
    ).schedule
    close_s = next((s for s, cost in trace if cost <= 1.001 * schedule.cost), np.nan)
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return trace[0][0], close_s, peak_mb, schedule.gap


def report_sizes(path: Path, plot: Path) -> None:
    print("| Units | Hours | First schedule, s | Within 0.1%, s | Peak MB | Proven gap |")
    close_s = {}
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as fresh:
        for size in dict.fromkeys([*BY_UNITS, *BY_HOURS, (1000, 48)]):
            first_s, close_s[size], peak_mb, gap = fresh.submit(measure, path, *size).result()
            cells = f"{first_s:.2f} | {close_s[size]:.2f} | {peak_mb:.0f}"
            proven = "none" if gap is None else f"{gap:.2%}"
            print(f"| {size[0]} | {size[1]} | {cells} | {proven} |", flush=True)
    draw(close_s, plot)


def draw(close_s: dict[tuple[int, int], float], plot: Path) -> None:
    figure, both = plt.subplots(1, 2, figsize=(8, 3), layout="constrained", sharey=True)
    for index, (sizes, label) in enumerate([(BY_UNITS, "units"), (BY_HOURS, "hours")]):
        ticks = [size[index] for size in sizes]
        both[index].loglog(ticks, [close_s[size] for size in sizes], "o-")
        both[index].set_xticks(ticks, map(str, ticks))
        both[index].set_xticks([], minor=True)
        both[index].set(xlabel=label, ylabel="CPU seconds to within 0.1%")
    figure.savefig(plot, dpi=80)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("large", type=case_file, help="the case that the sizes are drawn from")
    parser.add_argument("--plot", type=Path, default=Path("growth.png"))
    options = parser.parse_args()
    report_sizes(options.large, options.plot)


if __name__ == "__main__":
    main()
