"""Plan the island example run after run, and judge its binding steps as one schedule."""

import argparse
import random
import tempfile
from datetime import datetime
from importlib.resources import files
from pathlib import Path
from shutil import copytree

from benchmarks.inputs import data_folder, judge_in
from benchmarks.rig import join_binding_hours, seam_faults
from daemon.common.clock import MINUTE
from daemon.config import read_config
from daemon.database import Database
from daemon.planning import Site
from daemon.run import run_once
from solver import case_to_json, schedule_to_json

# The island's clocks go back in the second night from here.
START = datetime.fromisoformat("2026-10-24T00:00Z")


def write_island(folder: Path, options: argparse.Namespace) -> Path:
    copytree(str(files("daemon") / "template" / "island"), folder)
    path = folder / "config.toml"
    search = f"time_limit_s = {options.seconds}\ngap_tolerance = {options.gap}"
    text = path.read_text("utf-8").replace("time_limit_s = 10", search)
    keys = {"step_min": options.step, "every_min": options.step, "horizon_h": options.horizon}
    lines = (f"{key} = {value}" for key, value in keys.items())
    path.write_text("\n".join((text, "[planning]", *lines)), "utf-8")
    return path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=data_folder)
    parser.add_argument("--days", type=int, default=2)
    parser.add_argument("--step", type=int, default=15, help="minutes of a step, and between runs")
    parser.add_argument("--horizon", type=int, default=24, help="hours")
    parser.add_argument("--missed", type=float, default=0.1, help="the share of runs to miss")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--gap", type=float, default=0.01)
    options, chance = parser.parse_args(), random.Random(0)
    count = options.days * 1440 // options.step
    runs = [n for n in range(count) if n in (0, count - 1) or chance.random() >= options.missed]
    with tempfile.TemporaryDirectory() as folder:
        site = Site.from_config(read_config(write_island(Path(folder) / "site", options)))
        with Database(site.config.state_dir) as database:
            for index in runs:
                start = START + index * options.step * MINUTE
                run_once(site, database, start, start - 5 * MINUTE)
            steps = list(database.binding_hours())
    case, schedule = join_binding_hours(steps)
    cost, faults = judge_in(options.data)(case_to_json(case), schedule_to_json(schedule))
    own_faults = seam_faults(steps)
    starts = sum(each.plan.accounts[each.hour].starts for each in steps)
    print(f"{len(runs)} runs, {count - len(runs)} missed, {len(steps)} steps, {starts} starts")
    for name, own in schedule.storage.items():
        print(f"{name}: {min(own.energy_mwh):.1f} to {max(own.energy_mwh):.1f} MWh")
    print(f"Cost {cost:,.0f}. Faults: validator {len(own_faults)}, referee {len(faults)}")
    if own_faults or faults:
        raise SystemExit("\n".join([*own_faults, *faults][:10]))


if __name__ == "__main__":
    main()
