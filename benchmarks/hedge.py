"""What the hedge is worth on the RTS fleet, beside the best fixed share of the wind as reserve.

    python -m benchmarks.hedge DATA WORK [--seconds 2] [--workers 1 2] [--weeks 2020-03-09 ...]

DATA holds arena.py, which runs the product hour by hour against the wind that came, and settles
and prices each hour by itself. Results are kept in WORK, so a second call resumes.
"""

import argparse
import json
import subprocess
import sys
from pathlib import Path

from benchmarks.inputs import data_folder

WEEKS = ("2020-03-09", "2020-10-26", "2020-11-23", "2020-12-14")
# For each fleet, its flags and the share of the wind that costs least over these weeks.
FLEETS = {"Quick starts": ((), "0"), "No quick starts": (("--slow",), "0.3")}
FIGURES = ("total", "unserved_mwh", "emergency_starts")


def main() -> None:
    options = parse_options()
    if not (options.data / "arena.py").is_file():
        sys.exit(f"{options.data} lacks arena.py. `windcommit backtest` makes a like comparison")
    print("| Fleet | Reserve | Workers | Cost | Unserved MWh | Emergency starts | Saved |")
    print("| --- | --- | ---: | ---: | ---: | ---: | ---: |")
    for fleet, (flags, share) in FLEETS.items():
        fixed = summed(options, *flags, "--fixed", share, "--workers", str(max(options.workers)))
        print_row(fleet, f"{share} of the wind", max(options.workers), fixed, fixed)
        for workers in options.workers:
            hedged = summed(options, *flags, "--workers", str(workers))
            print_row(fleet, "Hedge", workers, hedged, fixed)


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=data_folder)
    parser.add_argument("work", type=Path)
    parser.add_argument("--weeks", nargs="+", default=WEEKS, help="their first days")
    parser.add_argument("--days", default="7")
    parser.add_argument("--seconds", default="2")
    parser.add_argument("--workers", nargs="+", type=int, default=[1, 2])
    return parser.parse_args()


def summed(options: argparse.Namespace, *flags: str) -> list[int]:
    flags = (*flags, "--days", options.days, "--seconds", options.seconds)
    weeks = [played(options.data, options.work, week, *flags) for week in options.weeks]
    return [sum(week[figure] for week in weeks) for figure in FIGURES]


def played(data: Path, work: Path, *arguments: str) -> dict[str, int]:
    kept = work / f"{'_'.join(argument.lstrip('-') for argument in arguments)}.json"
    if not kept.is_file():
        command = [sys.executable, str(data / "arena.py"), *arguments]
        result = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout
        work.mkdir(parents=True, exist_ok=True)
        kept.write_bytes(result)
    return json.loads(kept.read_text())


def print_row(fleet: str, reserve: str, workers: int, sums: list[int], fixed: list[int]) -> None:
    figures = " | ".join(f"{figure:,}" for figure in (*sums, fixed[0] - sums[0]))
    print(f"| {fleet} | {reserve} | {workers} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
