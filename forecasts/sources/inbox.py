"""One forecast from several files: at each time, the newest that has a value wins."""

from bisect import bisect_right
from dataclasses import replace
from datetime import datetime

from forecasts.errors import InputError
from forecasts.model.forecast import BadValue, Forecast, Request
from forecasts.model.kinds import HELD_KINDS, RULES, published_until
from forecasts.model.time_grid import DAY, HOUR
from forecasts.series.resample import regrid


class Inbox:
    """A forecast that is being merged from files, which are added newest first."""

    def __init__(self, newest: Forecast, request: Request) -> None:
        self._newest, self._request = newest, request
        self._is_held = newest.kind in HELD_KINDS
        self._grid, self._values = newest.grid, dict(newest.values)
        self._variants = dict(newest.variants)
        self._origins = [newest.origin]
        self._spans: list[tuple[datetime, datetime]] = []
        self._bad_values = self._new_bad_values(newest, {})
        self._note_span(newest)

    @property
    def is_complete(self) -> bool:
        return not self._missing_steps()

    @property
    def reaches_the_start(self) -> bool:
        return any(at <= self._request.start for at in self._values)

    def add_older(self, older: Forecast) -> None:
        """Fill the gaps from an older file. Raises InputError if the plan needs a bad value."""
        lacking = len(self._missing_steps())
        self._bad_values += self._new_bad_values(older, self._values)
        if self._is_held:
            values = {at: value for at, value in older.values.items() if not self._is_spanned(at)}
            self._note_span(older)
            self._values |= values  # An older file may go on where a newer one ends.
        else:
            self._values = self._on_one_grid(older) | self._values
        if len(self._missing_steps()) < lacking:
            self._origins.append(older.origin)

    def forecast(self) -> Forecast:
        return replace(
            self._newest,
            values=self._values,
            variants=self._variants,
            step=self._grid.step,
            origin="; ".join(self._origins),
            bad_values=tuple(self._bad_values),
        )

    def _on_one_grid(self, older: Forecast) -> dict[datetime, float]:
        if not older.values:
            return {}
        grid = self._grid.shared_with(older.grid) if self._values else older.grid
        self._variants = {
            key: regrid(older.variants.get(key, {}), older.grid, grid)
            | regrid(values, self._grid, grid)
            for key, values in self._variants.items()
        }
        self._grid, self._values = grid, regrid(self._values, self._grid, grid)
        return regrid(older.values, older.grid, grid)

    def _missing_steps(self) -> list[datetime]:
        request = self._request
        if not self._is_held:
            steps = self._grid.starts(request.start, request.end)
            return [at for at in steps if at not in self._values]
        # Prices that are not published yet repeat the day before, so that day is needed too.
        hours = (request.start - DAY + n * HOUR for n in range(24 + request.hours))
        return [at for at in hours if not self._is_spanned(at)]

    def _note_span(self, forecast: Forecast) -> None:
        if self._is_held and (values := forecast.values):
            until = published_until(values, forecast.kind)
            self._spans.append((min(values), until or max(values) + HOUR))

    def _is_spanned(self, at: datetime) -> bool:
        return any(first <= at < end for first, end in self._spans)

    def _new_bad_values(self, forecast: Forecast, newer: dict[datetime, float]) -> list[BadValue]:
        """The bad values that no newer file replaces. One within the plan is an InputError."""
        bad_values = [
            bad
            for bad in forecast.bad_values
            if self._grid.floor(bad.start) not in newer and not self._is_spanned(bad.start)
        ]
        if self._is_held and not RULES[forecast.kind].lapses:
            times = sorted({*forecast.values, *newer})
            bad_values = [_until_the_next(bad, times) for bad in bad_values]
        for bad in () if self._request.known_at else bad_values:
            if bad.overlaps(self._request.start, self._request.end) and not bad.is_zero:
                raise InputError(bad.message)
        return bad_values


def _until_the_next(bad: BadValue, times: list[datetime]) -> BadValue:
    later = times[bisect_right(times, bad.start) :]
    return replace(bad, end=later[0] if later else datetime.max.replace(tzinfo=bad.start.tzinfo))
