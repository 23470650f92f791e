"""How often the stated 90% band holds the RTS wind, and how much the learnt bias takes off.

    python -m benchmarks.wind_band DATA [--every HOURS]

DATA holds backtest/ and cases/. Each band is made as a run makes it, from the days before it alone.
"""

import argparse
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from benchmarks.inputs import data_folder
from benchmarks.rts_site import CAPACITY_MW, read_year
from daemon.records.risk import BAND_SHARE
from daemon.risk.learning import MOST_HOURS
from daemon.risk.scenario_set import ScenarioSet, Uncertain, foresee
from daemon.risk.track_record import Floats, TrackRecord
from forecasts import LOAD, PreparedForecast

HORIZON_H = 24
LEADS_H = (1, 6, 24)
FARMS_MW = {"309_WIND_1": 148.3, "317_WIND_1": 799.1, "303_WIND_1": 847.0, "122_WIND_1": 713.5}

# By name: the forecasts by hour of issue and lead, what came, and the capacity.
Farms = Mapping[str, tuple[Floats, Floats, float]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=data_folder)
    parser.add_argument("--every", type=int, default=5, help="hours between two bands")
    options = parser.parse_args()
    print("| Forecast | Lead h | Bands | In the band | Error as issued, MW | Corrected, MW |")
    print("| --- | ---: | ---: | ---: | ---: | ---: |")
    for title, farms in sites(options.data):
        last = min(len(issued_mw) for issued_mw, _, _ in farms.values())
        scores = np.array([scored(farms, hour) for hour in range(MOST_HOURS, last, options.every)])
        for lead_h in LEADS_H:
            held, issued_mw, corrected_mw = scores[..., lead_h - 1].mean(axis=0)
            figures = f"{held:.1%} | {issued_mw:.0f} | {corrected_mw:.0f}"
            print(f"| {title} | {lead_h} | {len(scores)} | {figures} |", flush=True)


def sites(data: Path) -> Iterator[tuple[str, Farms]]:
    year = read_year(data)
    by_issue = pd.concat([year.forecast_mw[lead].shift(-lead) for lead in range(HORIZON_H)], axis=1)
    total = by_issue.dropna().to_numpy(), year.wind_mw.to_numpy(), CAPACITY_MW
    yield "Hourly, all farms as one", {"wind": total}
    said, came = (
        pd.read_csv(data / "backtest" / f"wind_{name}.csv") for name in ("day_ahead", "real_time")
    )
    farms = {
        name: (sliding_window_view(said[name].to_numpy(), HORIZON_H), came[name].to_numpy(), mw)
        for name, mw in FARMS_MW.items()
    }
    yield "Day-ahead, four farms", farms


def foreseen(farms: Farms, hour: int) -> ScenarioSet:
    past, sources = slice(hour - MOST_HOURS, hour), {}
    for name, (issued_mw, came_mw, capacity_mw) in farms.items():
        record = TrackRecord(
            issued_mw=issued_mw[past], seen_mw=came_mw[past], came_mw=came_mw[past]
        )
        sources[name] = Uncertain(
            prepared=prepared(issued_mw[hour]),
            record=record,
            capacity_mw=capacity_mw,
            limit_mw=capacity_mw,
        )
    load = Uncertain(prepared=prepared(np.zeros(HORIZON_H)), record=None)
    return foresee({LOAD: load, **sources}, 60, late=False)


def scored(farms: Farms, hour: int) -> list[Floats]:
    """By lead: whether the band held the wind, and the error before and after the correction."""
    scenario_set = foreseen(farms, hour)
    wind_mw = sum(came_mw[hour : hour + HORIZON_H] for _, came_mw, _ in farms.values())
    said_mw = sum(issued_mw[hour] for issued_mw, _, _ in farms.values())
    tail = (1 - BAND_SHARE) / 2
    low_mw, high_mw = map(scenario_set.scenarios.wind_quantile_mw, (tail, 1 - tail))
    held = (low_mw <= wind_mw) & (wind_mw <= high_mw)
    return [held, abs(said_mw - wind_mw), abs(sum(scenario_set.expected_mw.values()) - wind_mw)]


def prepared(power_mw: Floats) -> PreparedForecast:
    fills = (None,) * HORIZON_H
    return PreparedForecast(
        power_mw=tuple(power_mw), fills=fills, origin="", warnings=(), last_good=None
    )


if __name__ == "__main__":
    main()
