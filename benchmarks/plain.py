"""The plain schedule's CPU time and cost, beside one restart of the search. Each has one core.

python -m benchmarks.plain CASE.json...
"""

import argparse
import time

import solver
from benchmarks.inputs import case_file

NO_TIME = solver.Settings(time_limit_s=1e-9)
ONE_RESTART = solver.Settings(time_limit_s=600, max_restarts=1, swarm_only=True)


def timed(case: solver.Case, settings: solver.Settings) -> tuple[float, solver.Schedule]:
    began = time.process_time()
    schedule = solver.solve(case, settings).schedule
    return time.process_time() - began, schedule


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="+", type=case_file)
    paths = parser.parse_args().cases
    solver.compile_kernels()
    print("| Case | Units | Plain, s | Against one restart | Its cost | It lacks |")
    for path in paths:
        case = solver.read_case(path)
        (plain_s, plain), (restart_s, searched) = timed(case, NO_TIME), timed(case, ONE_RESTART)
        assert not solver.validate(case, plain)
        lacks = ", ".join(plain.shortfall_mw) or "nothing"
        print(
            f"| {path.stem} | {len(case.units)} | {plain_s:.2f} | {plain_s / restart_s:.2f}× "
            f"| {plain.cost / searched.cost - 1:+.1%} | {lacks} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
