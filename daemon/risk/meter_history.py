"""What a learnt forecast keeps between runs: hourly series, so that only new rows need be read."""

import io
import json
import time
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from typing import Self

import numpy as np

from daemon.config import Config
from daemon.risk.error_history import hour_number, hour_start
from daemon.risk.track_record import Floats
from forecasts import Fetched, FileSource, Forecast, Kind, Source, fetch_all
from forecasts.model.time_grid import TimeGrid, Values
from forecasts.series.resample import regrid

METER_TRACK = "the meter of "
"""Before a forecast's name, this names its history among the database's track records."""
LOAD_HOURS, FARM_HOURS = 2 * 366 * 24, 366 * 24
_REREAD_H = 48  # A meter's newest values are often corrected.

Key = tuple[str, str]


@dataclass
class MeterHistory:
    """Each of `series` has two rows: rising `hour_number`s, and their values.

    `marks` has, for a series that was read in full, its source's subject and where it was read.
    """

    series: dict[str, Floats] = field(default_factory=dict)
    marks: dict[str, list[str]] = field(default_factory=dict)

    def note(self, key: str, values: Mapping[int, float]) -> None:
        new = np.array([list(values), list(values.values())], float)
        both = np.hstack([new, self._of(key)])
        self.series[key] = both[:, np.unique(both[0], return_index=True)[1]]

    def keep(self, key: str, count: int, before: int) -> None:
        """Keep a number of hours, not a span of time, which a wrong clock could empty."""
        self.series[key] = self._of(key)[:, self._of(key)[0] < before][:, -count:]

    def span(self, key: str, before: int) -> range:
        """From the first hour with a value to the last."""
        hours = self._of(key)[0][self._of(key)[0] < before]
        return range(int(hours[0]), int(hours[-1]) + 1) if len(hours) else range(0)

    def hourly(self, key: str, hours: range) -> Floats:
        (at, values), dense = self._of(key), np.full(len(hours), np.nan)
        within = (hours.start <= at) & (at < hours.stop)
        dense[at[within].astype(int) - hours.start] = values[within]
        return dense

    def to_bytes(self) -> bytes:
        # Hours are stored as their differences, which pack into almost nothing.
        arrays = {
            key: np.array([np.diff(hours, prepend=0), values], np.float32)
            for key, (hours, values) in self.series.items()
        }
        file = io.BytesIO()
        np.savez_compressed(file, marks=json.dumps(self.marks), allow_pickle=False, **arrays)
        return file.getvalue()

    @classmethod
    def from_bytes(cls, content: bytes) -> Self:
        """Raises ValueError if it is damaged."""
        try:
            with np.load(io.BytesIO(content)) as saved:
                arrays = {key: saved[key].astype(float) for key in saved.files if key != "marks"}
                series = {key: np.array([a[0].cumsum(), a[1]]) for key, a in arrays.items()}
                return cls(series, json.loads(str(saved["marks"])))
        except (LookupError, EOFError, OSError, TypeError, zipfile.BadZipFile, zlib.error) as error:
            raise ValueError("not a meter's history") from error

    def _of(self, key: str) -> Floats:
        return self.series.get(key, np.empty((2, 0)))


def by_hour(values: Values, grid: TimeGrid, key: str) -> dict[int, float]:
    """Hourly means, but one direction of each hour: the mean of 350 and 10 degrees is not 180."""
    hourly = values if key == "direction" else regrid(values, grid, TimeGrid())
    return {hour_number(at): value for at, value in hourly.items()}


def read_new(
    config: Config,
    sources: Mapping[Key, Source],
    histories: Mapping[str, MeterHistory],
    start: datetime,
) -> Iterator[tuple[Key, Fetched]]:
    """Ask each source for what its history lacks, and note that.

    Years of rows take time and memory, so they are read one file at a time, loads first. What one
    run has no time for is left to the next.
    """
    now, deadline = hour_number(start), time.monotonic() + config.fetch_timeout_s
    marks = {key: _mark(source) for key, source in sources.items()}
    batches: dict[tuple[object, bool], dict[Key, int]] = defaultdict(dict)
    for (name, key), source in sources.items():
        history, mark = histories[name], marks[name, key]
        if history.marks.get(key, mark)[0] != mark[0]:
            history.series.pop(key, None)
        first = now - (LOAD_HOURS if name in config.loads else FARM_HOURS)
        if history.marks.get(key) != mark or not (span := history.span(key, now)):
            batches[getattr(source, "path", (name, key)), key == "actual"][name, key] = first
        elif key != "speed" or span.stop < now - 12:  # A run's own forecast has the last day's.
            batches[None, key == "actual"][name, key] = max(first, span.stop - _REREAD_H)
    for (whole, is_meter), firsts in sorted(batches.items(), key=lambda item: bool(item[0][0])):
        if whole and time.monotonic() > deadline and not any(n in config.loads for n, _ in firsts):
            continue
        names, first = {".".join(key): key for key in firsts}, min(firsts.values())
        stop = now if is_meter else now + config.planning.horizon_h + 6
        answers = fetch_all(
            None,
            {text: sources[key] for text, key in names.items()},
            start=hour_start(first),
            hours=stop - first,
            timeout_s=config.fetch_timeout_s,
            # With no step, a meter gives the means of whole hours alone.
            step_min=None if is_meter else 60,
            kinds={text: _kind(config, *key) for text, key in names.items()},
            known_at=start,
        )
        for text, answer in answers.items():
            name, key = names[text]
            if isinstance(answer, Forecast):
                values = by_hour(answer.values, answer.grid, key)
                farm = next((farm for farm in config.wind_farm if farm.name == name), None)
                if is_meter and farm and sources[name, key] is not farm.actual:
                    # A backtest's record is of the power before the losses.
                    values = {hour: mw * (1 - farm.losses) for hour, mw in values.items()}
                histories[name].note(key, values)
                histories[name].marks[key] = marks[name, key]
            yield (name, key), answer


def _kind(config: Config, name: str, key: str) -> Kind:
    weather: dict[str, Kind] = {"temperature": "temperature", "direction": "direction"}
    return weather.get(key, "load" if name in config.loads else "wind")


def _mark(source: Source) -> list[str]:
    """A file that begins differently may have been given older rows, so it is read again."""
    place = ""
    if isinstance(source, FileSource) and (files := source.files()):
        with suppress(OSError), min(files).open("rb") as file:
            place = f"{min(files).name} {zlib.crc32(file.read(200))}"
    return [getattr(source, "subject", ""), place]
