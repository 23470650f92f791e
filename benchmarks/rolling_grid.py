"""A day of the real daemon on the RTS grid, with a line that trips at noon, judged by the referee.

python -m benchmarks.rolling_grid DATA [--seconds-per-hour N] [--workers N] [--line NAME]

The site reads RTS-GMLC's own files, with a load forecast for each of its three regions. The day
is moved so that its midnight is the hour under way. The outage is written only after the run for
11:00, so the morning was planned without it.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

from benchmarks.inputs import data_folder, judge_in
from benchmarks.rig import COMMAND
from benchmarks.rolling_day import HOURS, START_UP_S, report
from daemon.database import DatabaseReader

DAY = pd.Timestamp("2020-01-27")
HOUR = pd.Timedelta(hours=1)
NOON = 12 * HOUR
FARMS_MW = {"309_WIND_1": 148.3, "317_WIND_1": 799.1, "303_WIND_1": 847.0, "122_WIND_1": 713.5}

CONFIG = """
[fleet]
outages = "outages.csv"
[network]
file = "{system}"
[reserve]
load_share = 0.03
[solver]
workers = {workers}
[http]
listen = "127.0.0.1:0"
"""
ZONE = """[[network.zone]]
name = "{name}"
load = {{ source = "file", path = "load.csv", column = "{column}" }}
"""
FARM = """[[wind_farm]]
name = "{name}"
bus = "{name:.3}"
capacity_mw = {mw}
forecast = {{ source = "file", path = "wind.csv", column = "{name}", unit = "MW" }}
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=data_folder)
    parser.add_argument("--seconds-per-hour", type=float, default=30)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--line", default="CA-1")
    options = parser.parse_args()
    judge = judge_in(options.data)
    midnight = pd.Timestamp.now("UTC").floor("h")
    with tempfile.TemporaryDirectory() as folder:
        write_site(Path(folder), midnight, options)
        database = run_daemon(Path(folder), midnight, options)
        passes = report(database, judge)
        sys.exit(0 if report_line(database, options.line, midnight + NOON) and passes else 1)


def write_site(folder: Path, midnight: pd.Timestamp, options: argparse.Namespace) -> None:
    tables = {}
    for name in ("load", "wind"):
        path = options.data / "backtest" / f"{name}_day_ahead.csv"
        table = tables[name] = pd.read_csv(path, index_col=0, parse_dates=True)[DAY:][: 3 * HOURS]
        table.set_axis(pd.Index(table.index - DAY + midnight, name="time")).to_csv(
            folder / f"{name}.csv"
        )
    system = (options.data / "systems" / "rts-gmlc").resolve()
    parts = [
        CONFIG.format(system=system, workers=options.workers),
        *(ZONE.format(name=column[-1], column=column) for column in tables["load"]),
        *(FARM.format(name=name, mw=mw) for name, mw in FARMS_MW.items()),
    ]
    (folder / "config.toml").write_text("".join(parts))
    (folder / "outages.csv").write_text("unit,start,end\n")


def run_daemon(folder: Path, midnight: pd.Timestamp, options: argparse.Namespace) -> DatabaseReader:
    database, has_tripped = DatabaseReader(folder / "state"), False
    deadline = time.monotonic() + START_UP_S + HOURS * options.seconds_per_hour
    command = [*COMMAND, "run", f"--seconds-per-hour={options.seconds_per_hour}"]
    with subprocess.Popen(command, cwd=folder) as daemon:
        try:
            while not ((run := database.latest()) and run.start >= midnight + (HOURS - 1) * HOUR):
                if daemon.poll() is not None or time.monotonic() > deadline:
                    sys.exit("the daemon did not plan a whole day")
                if run and run.start >= midnight + NOON - HOUR and not has_tripped:
                    outage = f"unit,start,end\n{options.line},{(midnight + NOON).isoformat()},\n"
                    has_tripped = (folder / "outages.csv").write_text(outage) > 0
                time.sleep(0.1)
        finally:
            daemon.terminate()
    print(f"The daemon ended with status {daemon.returncode}")
    return database


def report_line(database: DatabaseReader, line: str, noon: pd.Timestamp) -> bool:
    """Whether the line carried power before noon, and none after."""
    before_mw, after_mw = [0.0], [0.0]
    for each in database.binding_hours():
        flows_mw = before_mw if each.plan.time_of(each.hour) < noon else after_mw
        flows_mw.append(abs(each.plan.schedule.flow_mw[line][each.hour]))
    print(
        f"{line} carries up to {max(before_mw):.0f} MW before noon, and {max(after_mw):.0f} after"
    )
    return max(before_mw) > 0 == max(after_mw)


if __name__ == "__main__":
    main()
