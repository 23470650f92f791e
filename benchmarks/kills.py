"""Kill the daemon with SIGKILL again and again, and check after each kill that nothing is lost.

    python -m benchmarks.kills [--kills 100] [--seed 0]

A write lasts milliseconds, so every other kill waits for SQLite's journal to appear. The rest
come at a random moment, one in five of them while the daemon starts.
"""

import argparse
import random
import sys
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path

from benchmarks.rig import Daemon, running_daemon, seam_faults, write_site
from daemon.database import DatabaseReader
from daemon.records.plan import Plan
from solver import validate

SECONDS_PER_HOUR = 1.0


@dataclass
class Tally:
    kills: int = 0
    kills_in_a_write: int = 0
    plans: dict[int, Plan] = field(default_factory=dict, repr=False)
    binding_hours: int = 0
    faults: list[str] = field(default_factory=list)


def kill_repeatedly(folder: Path, kills: int, seed: int = 0) -> Tally:
    config, database = write_site(folder, workers=0), DatabaseReader(folder / "state")
    journal = database.path.with_name(f"{database.path.name}-journal")
    chance, tally = random.Random(seed), Tally()
    for number in range(kills):
        left_over = _written_at(journal)
        with running_daemon(config, SECONDS_PER_HOUR) as daemon:
            if number % 2 == 0:
                _wait_for_a_write(daemon, journal, chance)
            else:
                _wait_at_random(daemon, chance)
            if daemon.process.poll() is not None:
                tally.faults.append(f"the daemon ended by itself: {daemon.log}")
        tally.kills += 1
        tally.kills_in_a_write += _written_at(journal) not in (None, left_over)
        tally.faults += _losses(database, tally.plans, daemon.announced_runs)
    hours = list(database.binding_hours())
    tally.binding_hours = len(hours)
    tally.faults += seam_faults(hours)
    return tally


def _written_at(path: Path) -> int | None:
    """A journal that was cut off early is harmless, and stays until the next write."""
    return path.stat().st_mtime_ns if path.exists() else None


def _wait_for_a_write(daemon: Daemon, journal: Path, chance: random.Random) -> None:
    daemon.wait_for(lambda: daemon.announced_runs)
    daemon.wait_for(journal.exists, pause_s=0.0002)
    time.sleep(chance.uniform(0, 0.002))


def _wait_at_random(daemon: Daemon, chance: random.Random) -> None:
    if chance.random() > 0.2:
        daemon.wait_for(lambda: daemon.announced_runs)
    time.sleep(chance.uniform(0, 2 * SECONDS_PER_HOUR))


def _losses(database: DatabaseReader, seen: dict[int, Plan], announced: list[int]) -> list[str]:
    """Every plan that was ever logged or read must still be there, whole and unchanged."""
    database.check()
    runs = database.runs(limit=sys.maxsize)
    plans = {run.id: database.plan(run.id) for run in runs if run.outcome == "success"}
    faults = [f"run {run_id} is lost" for run_id in {*announced, *seen} - plans.keys()]
    for run_id, plan in plans.items():
        is_new = run_id not in seen
        if plan is None or (is_new and validate(plan.case, plan.schedule)):
            faults.append(f"run {run_id} has no whole plan")
        elif seen.setdefault(run_id, plan) != plan:
            faults.append(f"run {run_id} has changed")
    if database.totals().runs["success"] != len(plans):
        faults.append("the counters and the runs disagree")
    return faults


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("--kills", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        tally = kill_repeatedly(Path(folder), options.kills, options.seed)
    print(f"{tally.kills} kills, {tally.kills_in_a_write} of them inside a write")
    print(f"{len(tally.plans)} plans, {tally.binding_hours} binding hours")
    print(*tally.faults, f"{len(tally.faults)} faults", sep="\n")
    sys.exit(bool(tally.faults))


if __name__ == "__main__":
    main()
