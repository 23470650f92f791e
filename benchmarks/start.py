"""How long the commands keep a user waiting, against Python doing nothing.

python -m benchmarks.start [--repeats N] [--no-new-install]
"""

import argparse
import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import httpx

from benchmarks.rig import COMMAND, running_daemon, write_site
from daemon.database import DatabaseReader

CASE = Path(__file__).resolve().parents[1] / "cases" / "kazarlis-40.json"
READING = ("--help", "show", "show --format csv", "history", "accuracy", "check")
SEARCH_S = 2


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--no-new-install", action="store_true", help="it compiles for a minute")
    options = parser.parse_args()
    # An install compiles its source once.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        config = write_site(folder, workers=2, search="gap_tolerance = 0")
        text = re.sub(r"time_limit_s = \S+", f"time_limit_s = {SEARCH_S}", config.read_text())
        config.write_text(text)
        seconds_of(folder, *COMMAND, "tick")
        print_commands(folder, options.repeats)
        if not options.no_new_install:
            print_new_install(folder / "new")


def print_commands(folder: Path, repeats: int) -> None:
    def solve_beyond_search() -> float:
        solve = ("solve", str(CASE), "--time-limit", str(SEARCH_S), "--out", "out.json")
        whole_s = seconds_of(folder, *COMMAND, *solve)
        return whole_s - json.loads((folder / "out.json").read_text())["seconds"]

    measures = {
        "Python alone": lambda: seconds_of(folder, sys.executable, "-c", "pass"),
        **{
            f"`{command}`": lambda command=command: seconds_of(folder, *COMMAND, *command.split())
            for command in READING
        },
        "`solve`, beyond its search": solve_beyond_search,
        "`tick`, beyond its time limit": lambda: seconds_of(folder, *COMMAND, "tick") - SEARCH_S,
    }
    print("| Command | Median, s | Worst, s | Against Python alone |\n| --- | ---: | ---: | ---: |")
    python_s = None
    for title, measure in measures.items():
        times = [measure() for _ in range(repeats + 1)][1:]
        median_s = statistics.median(times)
        python_s = python_s or median_s
        print(f"| {title} | {median_s:.2f} | {max(times):.2f} | {median_s / python_s:.0f}× |")


def print_new_install(folder: Path) -> None:
    """The site of `init` as it is, with no kernel compiled."""
    config = write_site(folder, workers=2, search="")
    os.environ["NUMBA_CACHE_DIR"] = str(folder / "kernels")
    database, began = DatabaseReader(folder / "state"), time.monotonic()
    with running_daemon(config) as daemon:
        url = f"{daemon.url}api/plan"
        daemon.wait_for(lambda: httpx.get(url, timeout=60, trust_env=False).is_success, 0.2)
        first_s, gap = time.monotonic() - began, database.latest_plan().schedule.gap
        daemon.wait_for(lambda: database.latest_plan().restarts, 0.5)
        full_s = time.monotonic() - began
        daemon.stop()
    proof = "" if gap is None else f", proven within {gap:.1%}"
    print(f"\nOn a new install the first plan is served after {first_s:.1f} s{proof},")
    print(f"and the first from a full search after {full_s:.0f} s.")


def seconds_of(folder: Path, *command: str) -> float:
    began = time.perf_counter()
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    return time.perf_counter() - began


if __name__ == "__main__":
    main()
