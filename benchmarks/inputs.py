"""What benchmarks need that the project does not ship, and where to get it."""

import runpy
import sys
from argparse import ArgumentTypeError
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import solver

Judge = Callable[[Any, Any], tuple[float, Sequence[object]]]

PGLIB = "https://github.com/power-grid-lib/pglib-uc, v19.08"
RTS_GMLC = "https://github.com/GridMod/RTS-GMLC, commit bbadcf8b863b"
SERIES = f"under RTS_Data/timeseries_data_files in {RTS_GMLC}"
LAYOUT = "Put one column `time`, the hour's start in ISO form, in place of the four date columns"
DATA_FILES = {
    "cases/pglib/rts-2020-10-27.json": f"rts_gmlc/2020-10-27.json of {PGLIB}",
    "systems/rts-gmlc/gen.csv": f"with the other files of RTS_Data/SourceData in {RTS_GMLC}",
    "backtest/load_day_ahead.csv": (
        f"Load/DAY_AHEAD_regional_Load.csv {SERIES}. {LAYOUT}, and call the others region_1 to 3"
    ),
    "backtest/wind_day_ahead.csv": f"WIND/DAY_AHEAD_wind.csv {SERIES}. {LAYOUT}",
    "backtest/wind_real_time.csv": f"WIND/REAL_TIME_wind.csv {SERIES}, as hourly means. {LAYOUT}",
}


def case_file(name: str) -> Path:
    """An argument that names a case."""
    if not Path(name).is_file():
        raise ArgumentTypeError(
            f"there is no file {name}. Small cases are in cases/. The RTS, CAISO and FERC ones are "
            f"in the folders rts_gmlc, ca and ferc of {PGLIB}"
        )
    return Path(name)


def data_folder(name: str) -> Path:
    """An argument that names the folder with RTS-GMLC's fleet, grid and year of forecasts."""
    lacking = [
        f"  {file}: {source}"
        for file, source in DATA_FILES.items()
        if not Path(name, file).exists()
    ]
    if lacking:
        raise ArgumentTypeError("\n".join([f"{name} lacks these files:", *lacking]))
    return Path(name)


def judge_in(data: Path) -> Judge:
    """What gives the cost and the faults of a case and schedule in JSON form."""
    if (data / "referee.py").is_file():
        return runpy.run_path(str(data / "referee.py"))["judge"]
    print(f"{data} has no referee.py, so windcommit's own validator judges.", file=sys.stderr)

    def judge(case_json: Any, schedule_json: Any) -> tuple[float, Sequence[object]]:
        case, schedule = solver.case_from_json(case_json), solver.schedule_from_json(schedule_json)
        return schedule.cost, solver.validate(case, schedule)

    return judge


@contextmanager
def extra_libraries() -> Iterator[None]:
    """Around the imports that only benchmarks need."""
    try:
        yield
    except ModuleNotFoundError as error:
        sys.exit(f"This benchmark needs {error.name}: run `make benchmarks`.")
