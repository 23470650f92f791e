"""Reads the actuals, and the forecasts from before the database began."""

import math
import time
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from daemon.common.clock import HOUR, MINUTE, iso
from daemon.config import Config
from daemon.risk.error_history import ErrorHistory, hour_number, hour_start
from daemon.risk.track_record import Floats
from daemon.warnings import WarningCollector
from forecasts import LOAD, FileSource, Forecast, InputError, Source, WindFarm, fetch_all
from forecasts.archive import (
    Archive,
    archive_of_issues,
    issue_times,
    read_forecasts,
    read_whole,
    request_for,
)
from forecasts.preparation.screening import IMPLAUSIBLE_RATIO

_REREAD_H = 48  # A meter's newest values are often corrected.
_STALE_H = 48


@dataclass(frozen=True)
class PastReader:
    """Fills ledgers for some past hours, given as `hour_number`s. Nothing here fails a run."""

    config: Config
    hours: range
    warnings: WarningCollector

    def read_actuals(
        self, error_histories: Mapping[str, ErrorHistory], sources: Mapping[str, Source]
    ) -> None:
        wanted = min(
            self._first_wanted(name, error_history)
            for name, error_history in error_histories.items()
        )
        hours = range(max(self.hours.start, wanted - _REREAD_H), self.hours.stop)
        answers = fetch_all(
            sources.get(LOAD),
            sources,
            start=hour_start(hours.start),
            hours=len(hours),
            timeout_s=self.config.fetch_timeout_s,
            kinds=self.config.source_kinds,
            known_at=hour_start(hours.stop),
        )
        for name, answer in answers.items():
            if isinstance(answer, Forecast):
                self._note_actuals(name, error_histories[name], answer, sources[name])
            else:
                self.warnings.add("actuals_unreadable", name, cause=answer)

    def read_old_forecasts(self, error_histories: Mapping[str, ErrorHistory]) -> None:
        """What one run has no time for is left to the next."""
        deadline = time.monotonic() + self.config.fetch_timeout_s
        for name, error_history in error_histories.items():
            hours = range(self.hours.start, int(min(error_history.searched_from, self.hours.stop)))
            files = self.config.backtest.forecasts.get(name)
            if files and hours and time.monotonic() < deadline:
                try:
                    self._note_old_forecasts(name, error_history, files, hours, deadline)
                except InputError as error:
                    self.warnings.add("past_forecasts_unreadable", name, cause=error)

    def _first_wanted(self, name: str, error_history: ErrorHistory) -> int:
        """The first hour whose forecast may still lack its actual."""
        if (
            name in self.config.backtest.forecasts
            and error_history.searched_from > self.hours.start
        ):
            return self.hours.start
        return error_history.newest_actual or min(error_history.rows, default=self.hours.stop)

    def _note_actuals(
        self, name: str, error_history: ErrorHistory, answer: Forecast, source: Source
    ) -> None:
        # Hours from the run's own on are never taken, though a file may hold them.
        values = {hour_number(at): value for at, value in answer.values.items()}
        hours = [hour for hour in self.hours if hour in values]
        farm, power_mw = self._farm(name), np.array([values[hour] for hour in hours])
        if answer.kind in ("power", "renewable") and self._is_implausible(name, power_mw, answer):
            return
        if farm and answer.kind == "power" and source is farm.actual:
            power_mw /= 1 - farm.losses  # The meter comes after the losses.
        error_history.note_actuals(
            dict(zip(hours, self._power_mw(name, power_mw, answer), strict=True))
        )
        if (newest := error_history.newest_actual) is None or newest < self.hours.stop - _STALE_H:
            since = "before this run" if newest is None else f"after {iso(hour_start(newest))}"
            self.warnings.add("actuals_stale", name, origin=answer.origin, since=since)

    def _is_implausible(self, name: str, power_mw: Floats, answer: Forecast) -> bool:
        capacity_mw = next(each.capacity_mw for each in self.config.producers if each.name == name)
        if is_far := (highest_mw := power_mw.max(initial=0.0)) > IMPLAUSIBLE_RATIO * capacity_mw:
            self.warnings.add(
                "actuals_implausible",
                name,
                origin=answer.origin,
                highest_mw=highest_mw,
                capacity_mw=capacity_mw,
            )
        return bool(is_far)

    def _note_old_forecasts(
        self,
        name: str,
        error_history: ErrorHistory,
        files: FileSource,
        hours: range,
        deadline: float,
    ) -> None:
        archive, first_hour = self._archive(name, files, hours, deadline)
        if archive is None:
            return
        for hour in range(first_hour, hours.stop):
            if not error_history.has_forecast(hour):
                known = archive.fetch(request_for(name, hour_start(hour), error_history.leads))
                times = (hour_start(hour + lead) for lead in range(error_history.leads))
                values = [known.values.get(at, math.nan) for at in times]
                error_history.note_forecast(hour, self._power_mw(name, values, known))
        error_history.searched_from = first_hour

    def _archive(
        self, name: str, files: FileSource, hours: range, deadline: float
    ) -> tuple[Archive | None, int]:
        """The forecasts for runs in some hours, and the first hour that there was time for."""
        config, lead = self.config, self.config.planning.lead_min * MINUTE
        stamps, kind = issue_times(files.files()), config.source_kinds[name]
        if not stamps:
            zone = ZoneInfo(config.timezone)
            published_h = config.backtest.published_h
            return read_forecasts(name, files, zone, published_h, lead, kind=kind), hours.start
        oldest = hour_start(hours.start) - timedelta(hours=config.planning.horizon_h)
        newest = hour_start(hours.stop) - HOUR - lead
        issues, problems, first_hour = list[tuple[datetime, Forecast]](), [], hours.start
        for issued_at, path in reversed(stamps):
            if not oldest <= issued_at <= newest:
                continue
            if issues and time.monotonic() > deadline:
                first_hour = max(hours.start, hour_number(issues[-1][0] + lead) + 1)
                break
            try:
                issues.append((issued_at, read_whole(name, files, path, kind=kind)))
            except InputError as error:
                problems.append(error.problems[0])
        if problems:
            self.warnings.add(
                "past_forecasts_skipped", name, count=len(problems), cause=problems[0]
            )
        return archive_of_issues(issues[::-1], lead) if issues else None, first_hour

    def _farm(self, name: str) -> WindFarm | None:
        return next((farm for farm in self.config.wind_farm if farm.name == name), None)

    def _power_mw(self, name: str, values: Iterable[float], source: Forecast) -> Floats:
        given = np.fromiter(values, float)
        if farm := self._farm(name):
            power_mw = farm.power_mw(np.nan_to_num(given).tolist(), source.kind)
            return np.where(np.isnan(given), np.nan, power_mw)
        return given
