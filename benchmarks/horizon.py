"""Does the end of a 24-hour plan do harm? Replan every hour with 24 and with 48 hours in view.

    python -m benchmarks.horizon FLEET [--days 4] [--restarts 2]

FLEET is any fleet file. Forecasts are exact and the search repeats, so the horizon is the only
difference. Load runs from 45% to 85% of the fleet's capacity, with 10% reserve, and wind adds up
to 20%.
"""

import argparse
import tempfile
from datetime import UTC, datetime
from pathlib import Path

from daemon.common.clock import HOUR
from daemon.config import Config
from daemon.database import Database
from daemon.planning import Site
from daemon.plant import read_fleet
from daemon.run import run_once
from solver import compile_kernels

MONDAY = datetime(2026, 1, 5, tzinfo=UTC)
HORIZONS_H = (24, 48)


def exact_site(fleet: Path, horizon_h: int, restarts: int) -> Site:
    capacity_mw = sum(unit.max_mw for unit in read_fleet(fleet))
    exact = {"source": "simulated", "error": 0}
    keys = {
        "fleet": {"file": fleet},
        "load": {**exact, "min_mw": 0.45 * capacity_mw, "peak_mw": 0.85 * capacity_mw},
        "wind_farm": [{"name": "W", "capacity_mw": 0.2 * capacity_mw, "forecast": exact}],
        "reserve": {"load_share": 0.1},
        "planning": {"horizon_h": horizon_h},
        "solver": {"max_restarts": restarts, "time_limit_s": 600},
    }
    return Site.from_config(Config.model_validate(keys))


def binding_totals(site: Site, days: int) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder, Database(Path(folder)) as database:
        for hour in range(24 * days + 1):
            run_once(site, database, MONDAY + hour * HOUR, MONDAY + hour * HOUR)
        return database.totals().binding


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("fleet", type=Path)
    parser.add_argument("--days", type=int, default=4)
    parser.add_argument("--restarts", type=int, default=2)
    options = parser.parse_args()
    compile_kernels()
    for horizon_h in HORIZONS_H:
        site = exact_site(options.fleet, horizon_h, options.restarts)
        totals = binding_totals(site, options.days)
        print(
            f"{horizon_h} h: cost {totals['cost']:,.0f}, {totals['starts']:.0f} starts, "
            f"{totals['unserved_mwh']:.1f} MWh unserved",
            flush=True,
        )


if __name__ == "__main__":
    main()
