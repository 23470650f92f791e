"""How long a run spends on telemetry as the log grows, beside pandas' parsing of the whole file."""

import argparse
import tempfile
import time
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from functools import partial
from pathlib import Path

import pandas as pd

from daemon.plant import read_telemetry
from daemon.plant.resources import Resource, Resources

NOW = datetime(2026, 12, 1, tzinfo=UTC)
# A run reads back to the step before the last plan.
SINCE = NOW - timedelta(hours=2)


def write_log(path: Path, names: list[str], days: int, every_min: int) -> int:
    count = days * 1440 // every_min
    with path.open("w", encoding="utf-8") as log:
        log.write("time,unit,on,power_mw\n")
        for index in range(count):
            stamp = f"{NOW - timedelta(minutes=every_min * (count - index)):%Y-%m-%dT%H:%MZ}"
            log.writelines(f"{stamp},{name},1,{50 + index % 97 / 10}\n" for name in names)
    return count * len(names)


def best_s(work: Callable[[], object], repeats: int) -> float:
    seconds = []
    for _ in range(repeats):
        began = time.process_time()
        work()
        seconds.append(time.process_time() - began)
    return min(seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--units", type=int, default=13)
    options = parser.parse_args()
    names = [f"Unit {number}" for number in range(options.units)]
    resources = Resources(Resource(name, "unit", 100.0, 10.0) for name in names)
    print("| Days | Every | Rows | MB | Readings used | CPU | pandas, whole file |")
    print("| ---: | ---: | ---: | ---: | ---: | ---: | ---: |")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "telemetry.csv"
        read = partial(read_telemetry, path, resources, timezone="UTC", since=SINCE)
        for days, every_min in ((1, 5), (30, 5), (365, 5), (365, 1)):
            rows = write_log(path, names, days, every_min)
            ours_s, peer_s = best_s(read, 3), best_s(partial(pd.read_csv, path), 1)
            print(
                f"| {days} | {every_min} min | {rows:,} | {path.stat().st_size / 1e6:,.1f} "
                f"| {len(read().readings):,} | {ours_s:.2f} s | {peer_s:.2f} s |"
            )


if __name__ == "__main__":
    main()
