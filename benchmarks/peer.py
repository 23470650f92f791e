"""Cost against time, beside one mixed-integer program under HiGHS. Each side has one core.

python -m benchmarks.peer CASE.json... [--peer egret|whole] [--close 0.05] [--plot FILE]

The program is Egret's tight model, or windcommit's own model of the whole case.
"""

import argparse
import json
import logging
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import highspy

import solver
from benchmarks.egret_model import egret_program
from benchmarks.inputs import case_file, extra_libraries
from solver.milp.alone import starting_point
from solver.milp.model import build_model
from solver.milp.part import Goal
from solver.problem.build import build_problem
from solver.problem.schedules import to_schedule

with extra_libraries():
    import matplotlib.pyplot as plt

Trace = list[tuple[float, float]]  # CPU seconds, and the best cost by then

OUR_LIMIT_S = 15.0
# Unless it proves its optimum, the peer runs for the least time, and on until it has this gap.
PEER_LEAST_S, PEER_MOST_S, PEER_GAP = 150.0, 900.0, 0.01
SEEDS = range(3)


def whole_program(
    path: Path, case: solver.Case
) -> tuple[highspy.Highs, Callable[[Any], solver.Schedule]]:
    problem = build_problem(case)
    model = build_model(problem, starting_point(problem), problem.open_cells)
    highs = model.system.to_highs(model.program, Goal(0.0))
    return highs, lambda columns: to_schedule(case, problem, model.candidate(columns))


PEERS = {"egret": egret_program, "whole": whole_program}
# What each side's process does before it reads the case.
STARTS = {
    "egret": "import highspy, egret.models.unit_commitment",
    "whole": "import solver.milp.model",
    "ours": "import solver; solver.compile_kernels()",
}


def run_peer(path: Path, peer: str) -> tuple[Trace, solver.Schedule | None]:
    """With its best schedule. Its time includes building the model."""
    began, incumbents = time.process_time(), []
    case = solver.read_case(path)
    highs, schedule_of = PEERS[peer](path, case)
    highs.setOptionValue("threads", 1)
    highs.setOptionValue("time_limit", PEER_MOST_S)
    highs.cbMipImprovingSolution.subscribe(
        lambda event: incumbents.append(
            (time.process_time() - began, event.data_out.mip_solution.copy())
        )
    )
    highs.cbMipInterrupt.subscribe(
        lambda event: event.interrupt(
            event.data_out.mip_gap < PEER_GAP and time.process_time() - began > PEER_LEAST_S
        )
    )
    highs.run()
    ended_s, trace, best = time.process_time() - began, [], None
    for seconds, columns in incumbents:
        # Priced afresh: an incumbent's objective may count dearer starts and pieces than it needs.
        schedule = schedule_of(columns)
        schedule = replace(schedule, cost=sum(step.cost for step in solver.account(case, schedule)))
        best = schedule if best is None or schedule.cost < best.cost else best
        trace.append((seconds, best.cost))
    return [*trace, (ended_s, best.cost)] if best else [], best


def start_s(side: str) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([sys.executable, "-c", STARTS[side]], check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def run_ours(path: Path, limit_s: float, seed: int) -> Trace:
    """One process, so one worker. Its time includes reading the case."""
    began, trace = time.process_time(), []

    def record(progress: solver.Progress) -> None:
        if progress.cost is not None:
            trace.append((time.process_time() - began, progress.cost))

    case = solver.read_case(path)
    result = solver.solve(
        case, solver.Settings(time_limit_s=limit_s, seed=seed), on_progress=record
    )
    assert not solver.validate(case, result.schedule)
    return trace


def seconds_to(trace: Trace, cost: float) -> float:
    return next((seconds for seconds, reached in trace if reached <= cost), float("inf"))


def compare(path: Path, options: argparse.Namespace) -> list[Trace]:
    """Print a row of the table. Returns the peer's trace, then ours."""
    logging.disable(logging.WARNING)
    peer, schedule = run_peer(path, options.peer)
    if schedule is None:
        print(f"| {path.stem} | the peer found no schedule |")
        return [peer]
    if options.keep:
        (options.keep / path.name).write_text(json.dumps(solver.schedule_to_json(schedule)))
    faults = {found.rule for found in solver.validate(solver.read_case(path), schedule)}
    ours = [run_ours(path, OUR_LIMIT_S, seed) for seed in SEEDS]
    final = peer[-1][1]
    close = final + abs(final) * options.close / 100
    peer_s, ours_s = seconds_to(peer, close), sorted(seconds_to(trace, close) for trace in ours)
    median_s, median_cost = ours_s[len(ours) // 2], sorted(t[-1][1] for t in ours)[len(ours) // 2]
    whole_ratio = (peer_s + start_s(options.peer)) / (median_s + start_s("ours"))
    print(
        f"| {path.stem} | {final:,.2f} in {peer[-1][0]:.0f} s | {median_cost / final - 1:+.3%} "
        f"| {peer_s:.1f} | {median_s:.1f} ({ours_s[0]:.1f}–{ours_s[-1]:.1f}) "
        f"| {peer_s / median_s:.1f}× | {whole_ratio:.1f}× | {', '.join(faults) or 'none'} |",
        flush=True,
    )
    return [peer, *ours]


def draw(path: Path, traces: list[Trace], axes: Any) -> None:
    peer, *ours = traces
    final = peer[-1][1] if peer else 1.0
    for trace, colour in ((peer, "#d55e00"), *((trace, "#0072b2") for trace in ours)):
        excess = [100 * (cost / final - 1) for _, cost in trace]
        axes.step([seconds for seconds, _ in trace], excess, ".-", where="post", color=colour)
    axes.set(title=path.stem, xscale="log", xlabel="CPU seconds", ylabel="% above peer's final")
    axes.set_yscale("symlog", linthresh=0.02)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="+", type=case_file)
    parser.add_argument("--peer", choices=PEERS, default="egret")
    parser.add_argument("--close", type=float, default=0.05, help="percent above the peer's last")
    parser.add_argument("--plot", type=Path, default=Path("peer.png"))
    parser.add_argument("--keep", type=Path, help="a folder for the peer's schedules")
    parser.add_argument("--jobs", type=int, default=1, help="cases at a time, a core each")
    options = parser.parse_args()
    solver.compile_kernels()
    rows = -(-len(options.cases) // 4)
    figure, grid = plt.subplots(rows, 4, figsize=(13, 3 * rows), layout="constrained")
    print("| Case | Peer's final | Ours at 15 s | Peer, s | Ours, s | Ratio | Whole | Its faults |")
    with ProcessPoolExecutor(options.jobs) as pool:
        results = pool.map(partial(compare, options=options), options.cases)
        for path, traces, axes in zip(options.cases, results, grid.flat, strict=False):
            draw(path, traces, axes)
    for axes in grid.flat[len(options.cases) :]:
        axes.remove()
    figure.suptitle("windcommit, three seeds (blue), and the peer (orange)")
    figure.savefig(options.plot, dpi=80)


if __name__ == "__main__":
    main()
