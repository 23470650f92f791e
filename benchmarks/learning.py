"""What learning from meters adds to a run, in CPU time and memory.

    python -m benchmarks.learning [--farms 20] [--days 730]

Two sites have the same farms and hourly weather files. One also has a meter file of five-minute
readings for the load and for each farm, and learns from them. Each run is a `tick` of its own.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

START = np.datetime64("2026-01-05T00:00")
HOUR = np.timedelta64(60, "m")
SITE = """state_dir = "{name}"
fleet = {{ file = "fleet.csv" }}
solver = {{ workers = 0, max_restarts = 1, time_limit_s = 60 }}
"""
FARM = """[[wind_farm]]
name = "W{0}"
capacity_mw = 10
forecast = {{ source = "file", path = "weather{0}.csv", column = "speed", unit = "m/s" }}
"""
LEARNT_FARM = """power_curve = "learnt"
direction = {{ source = "file", path = "weather{0}.csv", column = "direction" }}
actual = {{ source = "file", path = "farm{0}.csv", unit = "MW" }}
"""
LEARNT_LOAD = """[load]
source = "learnt"
holidays = "US"
actual = { source = "file", path = "load.csv" }
"""
SITES = {
    "plain": ('[load]\nsource = "simulated"\n', FARM),
    "learnt": (LEARNT_LOAD, FARM + LEARNT_FARM),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--farms", type=int, default=20)
    parser.add_argument("--days", type=int, default=730)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_site(folder, options.farms, options.days)
        tick(folder / "plain.toml", -1)  # It may have to compile the solver.
        print("| Run | CPU s, plain | Learnt | Peak MB, plain | Learnt |")
        print("| ---: | ---: | ---: | ---: | ---: |")
        for hour in range(3):
            seconds, mb = zip(*(tick(folder / f"{site}.toml", hour) for site in SITES), strict=True)
            figures = [*(f"{each:.1f}" for each in seconds), *(f"{each:.0f}" for each in mb)]
            print(f"| {hour + 1} | {' | '.join(figures)} |", flush=True)


def write_site(folder: Path, farms: int, days: int) -> None:
    rng, fine = np.random.default_rng(0), np.arange(-288 * days, 36) / 12
    hours = np.arange(-24 * days, 48)

    def write(name: str, header: str, at: np.ndarray, *columns: np.ndarray) -> None:
        times = START + np.rint(60 * at).astype("timedelta64[m]")
        cells = (column.round(2).astype(str).tolist() for column in columns)
        stamps = np.datetime_as_string(times, timezone="UTC").tolist()
        rows = map(",".join, zip(stamps, *cells, strict=True))
        (folder / name).write_text("\n".join([header, *rows, ""]))

    write("load.csv", "time,value", fine, rng.normal(1500 + 300 * np.sin(fine * np.pi / 12), 20))
    for farm in range(farms):
        speeds = np.interp(hours, hours[::6], 9 * rng.weibull(2, len(hours[::6])))
        directions = rng.normal(0, 10, len(hours)).cumsum() % 360
        write(f"weather{farm}.csv", "time,speed,direction", hours, speeds, directions)
        power_mw = rng.normal(np.interp(fine, hours, speeds) - 3, 1).clip(0, 10)
        write(f"farm{farm}.csv", "time,value", fine, power_mw)
    (folder / "fleet.csv").write_text("name,min_mw,max_mw,cost_linear,initial_mw\nG,0,9000,50,1\n")
    for name, (load, table) in SITES.items():
        tables = "".join(map(table.format, range(farms)))
        (folder / f"{name}.toml").write_text(SITE.format(name=name) + load + tables)


def tick(config: Path, hour: int) -> tuple[float, float]:
    """Its CPU seconds and its peak memory in MB."""
    command = [Path(sys.executable).with_name("windcommit"), "tick", "--config", config]
    run = subprocess.Popen([*command, "--at", f"{START + hour * HOUR}Z"], stdout=subprocess.DEVNULL)
    _, run.returncode, usage = os.wait4(run.pid, 0)
    if run.returncode:
        sys.exit(f"{config.name}: the run failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


if __name__ == "__main__":
    main()
