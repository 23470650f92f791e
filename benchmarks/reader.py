"""Time and memory of the reader on 5-minute rows, beside pandas told the file's exact layout.

python benchmarks/reader.py [--years 1 10] [--runs 2]    (Linux)
"""

import argparse
import io
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

from forecasts import read_series

ROWS_A_YEAR = 365 * 24 * 12
ZONE = "Europe/Berlin"
LOCAL_STAMP = "%d.%m.%Y %H:%M"


def write_plain(times: pd.DatetimeIndex, load_mw: np.ndarray) -> bytes:
    frame = pd.DataFrame({"time": times.strftime("%Y-%m-%dT%H:%M:%SZ"), "load": load_mw})
    return frame.to_csv(index=False, float_format="%.2f").encode()


def pandas_plain(data: bytes) -> pd.Series:
    frame = pd.read_csv(io.BytesIO(data))
    return frame["load"].set_axis(pd.to_datetime(frame["time"])).resample("h").mean()


def write_local(times: pd.DatetimeIndex, load_mw: np.ndarray) -> bytes:
    """Day-first local ranges through the clock changes, semicolons and decimal commas."""
    starts, ends = (
        (times + pd.Timedelta(minutes=minutes)).tz_convert(ZONE).strftime(LOCAL_STAMP)
        for minutes in (0, 5)
    )
    frame = pd.DataFrame({"Zeit": starts + " - " + ends, "Ist": load_mw + 9, "Prognose": load_mw})
    return frame.to_csv(index=False, sep=";", decimal=",", float_format="%.2f").encode()


def pandas_local(data: bytes) -> pd.Series:
    frame = pd.read_csv(io.BytesIO(data), sep=";", decimal=",")
    wall = pd.DatetimeIndex(pd.to_datetime(frame["Zeit"].str[:16], format=LOCAL_STAMP))
    times = wall.tz_localize(ZONE, ambiguous="infer").tz_convert("UTC")
    return frame["Prognose"].set_axis(times).resample("h").mean()


def read(data: bytes) -> pd.Series:
    return read_series(data, "benchmark", kind="load", timezone=ZONE).values


def run_once(work: Callable[[bytes], pd.Series], data: bytes) -> tuple[pd.Series, float, float]:
    before = psutil.Process().memory_info().rss
    started = time.process_time()
    result = work(data)
    seconds = time.process_time() - started
    # The kernel's high-water mark, in kB. Unlike `ru_maxrss` it is not inherited.
    peak_kb = int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
    return result, seconds, (peak_kb * 1024 - before) / 1e6


def measure(
    work: Callable[[bytes], pd.Series], data: bytes, runs: int
) -> tuple[pd.Series, float, float]:
    """The result, CPU seconds and added peak MB of the best run, each in a fresh process."""
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        results = [pool.submit(run_once, work, data).result() for _ in range(runs)]
    return min(results, key=lambda result: result[1])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=int, nargs="+", default=[1, 10])
    parser.add_argument("--runs", type=int, default=2)
    arguments = parser.parse_args()
    print("| Layout | Rows | File MB | Reader s | pandas s | Ratio | Reader MB | pandas MB |")
    print("| --- |" + " ---: |" * 7)
    layouts = {"ISO": (write_plain, pandas_plain), "Local ranges": (write_local, pandas_local)}
    for layout, (write, peer) in layouts.items():
        for years in arguments.years:
            times = pd.date_range("2015-01-01", periods=years * ROWS_A_YEAR, freq="5min", tz="UTC")
            data = write(times, np.random.default_rng(0).uniform(3e4, 8e4, len(times)))
            ours, our_s, our_mb = measure(read, data, arguments.runs)
            theirs, peer_s, peer_mb = measure(peer, data, arguments.runs)
            np.testing.assert_allclose(ours, theirs)
            print(
                f"| {layout} | {len(times):,} | {len(data) / 1e6:.0f} | {our_s:.2f} | {peer_s:.2f} "
                f"| {our_s / peer_s:.1f} | {our_mb:.0f} | {peer_mb:.0f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
