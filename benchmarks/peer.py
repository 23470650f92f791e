"""Cost against time, beside Egret's tight model under HiGHS. Each side has one core.

python -m benchmarks.peer CASE.json... [--plot FILE]
"""

import argparse
import json
import logging
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import highspy

import solver
from benchmarks.inputs import case_file, extra_libraries

with extra_libraries():
    import matplotlib.pyplot as plt
    from egret.model_library.unit_commitment.uc_utils import SlackType
    from egret.models.unit_commitment import create_tight_unit_commitment_model
    from egret.parsers.pglib_uc_parser import create_ModelData
    from pyomo.environ import value

Trace = list[tuple[float, float]]  # CPU seconds, and the best cost by then

LARGE_UNITS = 200
OUR_LIMIT_S = 15.0
# Unless it proves its optimum, the peer runs for the least time, and on until it has this gap.
PEER_LEAST_S, PEER_MOST_S, PEER_GAP = 150.0, 900.0, 0.01
SEEDS = range(3)


def run_peer(path: Path) -> tuple[Trace, dict[str, Any] | None]:
    """Egret with no slack, and its best schedule. Its time includes building the model."""
    began, incumbents = time.process_time(), []
    model = create_tight_unit_commitment_model(
        create_ModelData(str(path)),
        network_constraints="btheta_power_flow",
        slack_type=SlackType.NONE,
    )
    model.ReserveShortfall.fix(0)
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    highs.setOptionValue("time_limit", PEER_MOST_S)
    with tempfile.TemporaryDirectory() as folder:
        file, symbols = model.write(str(Path(folder) / "model.lp"))
        highs.readModel(file)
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
    ended_s, case = time.process_time() - began, solver.read_case(path)
    variables, names = model.solutions.symbol_map[symbols].bySymbol, highs.getLp().col_names_
    trace, best = [], None
    for seconds, columns in incumbents:
        for name, number in zip(names, columns, strict=True):
            if name in variables:
                variables[name].set_value(float(number), skip_validation=True)
        schedule = peer_schedule(model, case)
        if best is None or schedule["cost"] < best["cost"]:
            best = schedule
        trace.append((seconds, best["cost"]))
    return [*trace, (ended_s, best["cost"])] if best else [], best


def peer_schedule(model: Any, case: solver.Case) -> dict[str, Any]:
    """Priced afresh: an incumbent's objective may count dearer starts and pieces than it needs."""
    hours = list(model.TimePeriods)
    thermal = {
        name.removesuffix("_T"): {
            "on": [round(value(model.UnitOn[name, hour])) for hour in hours],
            "power": [value(model.PowerGenerated[name, hour]) for hour in hours],
        }
        for name in model.ThermalGenerators
    }
    renewable = {
        name.removesuffix("_R"): [value(model.NondispatchablePowerUsed[name, h]) for h in hours]
        for name in model.AllNondispatchableGenerators
    }
    schedule = {"cost": 0.0, "thermal": thermal, "renewable": renewable}
    accounts = solver.account(case, solver.schedule_from_json(schedule))
    return schedule | {"cost": sum(hour.cost for hour in accounts)}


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


def compare(path: Path, keep: Path | None) -> list[Trace]:
    """Print a row of the table. Returns the peer's trace, then ours."""
    logging.disable(logging.WARNING)
    case = solver.read_case(path)
    large = len(case.units) > LARGE_UNITS
    peer, schedule = run_peer(path)
    if schedule is None:
        print(f"| {path.stem} | the peer found no schedule |")
        return [peer]
    if keep:
        (keep / path.name).write_text(json.dumps(schedule))
    faults = {found.rule for found in solver.validate(case, solver.schedule_from_json(schedule))}
    ours = [run_ours(path, OUR_LIMIT_S, seed) for seed in SEEDS]
    final = peer[-1][1]
    close = final * (1.001 if large else 1.0002)
    peer_s, ours_s = seconds_to(peer, close), sorted(seconds_to(trace, close) for trace in ours)
    median_s, median_cost = ours_s[len(ours) // 2], sorted(t[-1][1] for t in ours)[len(ours) // 2]
    print(
        f"| {path.stem} | {final:,.2f} in {peer[-1][0]:.0f} s | {median_cost / final - 1:+.3%} "
        f"| {peer_s:.0f} | {median_s:.1f} ({ours_s[0]:.1f}–{ours_s[-1]:.1f}) "
        f"| {peer_s / median_s:.0f}× | {', '.join(faults) or 'none'} |",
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
    parser.add_argument("cases", nargs="+", type=case_file, help="pglib-uc files")
    parser.add_argument("--plot", type=Path, default=Path("peer.png"))
    parser.add_argument("--keep", type=Path, help="a folder for the peer's schedules")
    parser.add_argument("--jobs", type=int, default=1, help="cases at a time, a core each")
    options = parser.parse_args()
    solver.compile_kernels()
    rows = -(-len(options.cases) // 4)
    figure, grid = plt.subplots(rows, 4, figsize=(13, 3 * rows), layout="constrained")
    print("| Case | Peer's final cost | Ours at 15 s | Peer, s | Ours, s | Ratio | Peer's faults |")
    with ProcessPoolExecutor(options.jobs) as pool:
        results = pool.map(partial(compare, keep=options.keep), options.cases)
        for path, traces, axes in zip(options.cases, results, grid.flat, strict=False):
            draw(path, traces, axes)
    for axes in grid.flat[len(options.cases) :]:
        axes.remove()
    figure.suptitle("windcommit, three seeds (blue), and Egret with HiGHS (orange)")
    figure.savefig(options.plot, dpi=80)


if __name__ == "__main__":
    main()
