"""A site made of the RTS-GMLC fleet and its year of load and wind."""

import json
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

CAPACITY_MW = 2507.9
LEADS_H = 48
HOUR = pd.Timedelta(hours=1)
# Whatever is fitted is fitted on hours before this, and whatever is judged lies after it.
FITTED_UNTIL = "2020-09-27"
FLEET_CASE = "cases/pglib/rts-2020-10-27.json"

CONFIG = f"""
[fleet]
file = "fleet.json"
[load]
source = "file"
path = "load.csv"
[[wind_farm]]
name = "wind"
capacity_mw = {CAPACITY_MW}
forecast = {{ source = "file", path = "forecasts/wind-*.csv", unit = "MW" }}
[reserve]
load_share = 0.03
wind_linear = 0.2
[backtest.actuals]
load = {{ path = "load.csv" }}
wind = {{ path = "wind.csv", unit = "MW" }}
[http]
listen = "127.0.0.1:0"
"""


@dataclass(frozen=True)
class Year:
    """System totals in MW. `forecast_mw[n]` is for each hour, as made `n` hours before it began."""

    fleet: dict
    load_mw: pd.Series
    wind_mw: pd.Series
    forecast_mw: pd.DataFrame

    def weeks(self) -> dict[str, date]:
        """The Mondays of the windiest and the calmest whole week that nothing was fitted on."""
        weeks = self.wind_mw[FITTED_UNTIL:].resample("W-MON", closed="left", label="left")
        means = weeks.mean()[weeks.count() == 168]
        return {"windy": means.idxmax().date(), "calm": means.idxmin().date()}

    def write_site(self, folder: Path, start: pd.Timestamp, days: int, shift: pd.Timedelta) -> None:
        """All but the wind forecasts, with every stamp moved by `shift`."""
        (folder / "forecasts").mkdir(parents=True, exist_ok=True)
        (folder / "config.toml").write_text(CONFIG)
        (folder / "fleet.json").write_text(json.dumps(self.fleet))
        hours = slice(start, start + (24 * days + LEADS_H) * HOUR)
        _write(folder / "load.csv", self.load_mw[hours], shift)
        _write(folder / "wind.csv", self.wind_mw[hours], shift)

    def write_forecast(self, folder: Path, hour: pd.Timestamp, shift: pd.Timedelta) -> None:
        """What is known as `hour` begins: the rest of its day, and the next day."""
        times = pd.date_range(hour, periods=LEADS_H - hour.hour, freq="h")
        values = [self.forecast_mw.at[time, lead] for lead, time in enumerate(times)]
        path = folder / "forecasts" / f"wind-{hour + shift:%Y-%m-%dT%H%M}.csv"
        _write(path, pd.Series(values, times), shift)


def read_year(data: Path) -> Year:
    load_mw, day_ahead_mw, wind_mw = (
        pd.read_csv(data / "backtest" / f"{name}.csv", index_col=0, parse_dates=True).sum(axis=1)
        for name in ("load_day_ahead", "wind_day_ahead", "wind_real_time")
    )
    fleet = json.loads((data / FLEET_CASE).read_text())
    return Year(fleet, load_mw, wind_mw, _intraday_forecasts(day_ahead_mw, wind_mw))


def _intraday_forecasts(day_ahead_mw: pd.Series, wind_mw: pd.Series) -> pd.DataFrame:
    """The day-ahead forecast plus a share, by least squares, of its last error that is known."""
    error_mw = wind_mw - day_ahead_mw
    fitted = error_mw.index < FITTED_UNTIL
    forecasts = {}
    for lead in range(LEADS_H):
        last_known_mw = error_mw.shift(lead + 1, fill_value=0.0)
        known, later = last_known_mw[fitted], error_mw[fitted]
        share = max(0.0, np.dot(known, later) / np.dot(known, known))
        forecasts[lead] = (day_ahead_mw + share * last_known_mw).clip(0, CAPACITY_MW)
    return pd.DataFrame(forecasts)


def _write(path: Path, values_mw: pd.Series, shift: pd.Timedelta) -> None:
    rows = (f"{time + shift:%Y-%m-%dT%H:%M}Z,{mw:.1f}\n" for time, mw in values_mw.items())
    unfinished = path.with_suffix(".tmp")
    unfinished.write_text("time,value\n" + "".join(rows))
    unfinished.rename(path)
