"""The reader's stages, in order."""

import io
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import pandas as pd

from forecasts.errors import InputError
from forecasts.tables import read_file

Kind = Literal["load", "wind", "power"]
Stamp = Literal["start", "end"]


@dataclass(frozen=True)
class Reading:
    """Hourly values in MW or m/s on UTC hour starts (NaN where missing), and how they were read."""

    values: pd.Series
    column: str
    unit: str
    timezone: str
    stamp: Stamp


def read_series(
    data: bytes,
    name: str,
    *,
    kind: Kind,
    timezone: str | None = None,
    column: str | None = None,
    unit: str | None = None,
    stamp: Stamp | None = None,
) -> Reading:
    try:
        frame = pd.read_csv(io.BytesIO(data))
        times = pd.DatetimeIndex(pd.to_datetime(frame["time"], utc=True))
        values = pd.Series(frame["value"].to_numpy(float), times).resample("h").mean()
    except (ValueError, KeyError) as error:
        raise InputError(f"{name}: {error}") from None
    return Reading(values, "value", "m/s" if kind == "wind" else "MW", "UTC", "start")


def read_series_file(
    path: str | Path,
    *,
    kind: Kind,
    timezone: str | None = None,
    column: str | None = None,
    unit: str | None = None,
    stamp: Stamp | None = None,
) -> Reading:
    data = read_file(path)
    return read_series(
        data, str(path), kind=kind, timezone=timezone, column=column, unit=unit, stamp=stamp
    )
