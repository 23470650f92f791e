"""The config keys that several sources share."""

import json
import math
from abc import abstractmethod
from dataclasses import replace
from datetime import UTC, datetime, time, timedelta
from pathlib import Path
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationInfo

from forecasts.errors import InputError
from forecasts.model.forecast import BadValue, Forecast, Request, SourceUnavailableError
from forecasts.model.kinds import HELD_KINDS, RULES, Kind
from forecasts.model.time_grid import HOUR
from forecasts.series.intervals import Intervals
from forecasts.series.price_units import measure_named, scale_beyond, size_in
from forecasts.series.reader import read_ensemble, read_series
from forecasts.series.reading import Reading
from forecasts.series.resample import at_own_step
from forecasts.series.units import MW
from forecasts.sources.ensemble import joined_variants

_POWER_UNITS = ("kw", "mw", "gw")
_STRAY_SHARE = 0.05
_HINTS = {"timezone", "column", "unit", "stamp", "date_order", "decimal"}
# These say how a forecast is reached. Changing any other key changes what its values mean.
_ACCESS_KEYS = {
    *("path", "url", "base_url", "token_env", "token_file", "token_header"),
    *("timeout_s", "retries", "max_reply_mb", "keep_outliers", "actual"),
}


def _from_config_folder(path: Path, info: ValidationInfo) -> Path:
    if "\0" in str(path):
        raise ValueError("a path cannot hold a null character")
    try:
        return Path((info.context or {}).get("folder", "")) / path.expanduser()
    except RuntimeError:
        raise ValueError(f"{path} starts with an unknown home folder") from None


ConfigPath = Annotated[Path, AfterValidator(_from_config_folder)]
"""A path that is relative to the `folder` of the validation context."""

Height = Annotated[float, Field(gt=0, le=1000)]


class ConfigTable(BaseModel):
    """A table of the config file. Errors leave out the input, which may be a misplaced token."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        hide_input_in_errors=True,
        use_attribute_docstrings=True,
    )


class SourceTable(ConfigTable):
    """A config table that is a source. Its keys make the `subject` of its forecasts and errors."""

    source: str

    @property
    def subject(self) -> str:
        keys = self.model_dump(exclude=_ACCESS_KEYS, exclude_defaults=True)
        return json.dumps({"source": self.source, **keys}, sort_keys=True)

    def fetch(self, request: Request) -> Forecast:
        try:
            return replace(self._fetch(request), subject=self.subject)
        except SourceUnavailableError as error:
            error.subject = self.subject
            raise

    @abstractmethod
    def _fetch(self, request: Request) -> Forecast:
        """Get the forecast."""


class Scaled(SourceTable):
    """A source whose values are multiplied by `scale`, say from a whole zone to one fleet.

    A `signed` load can really be zero or negative, as it can behind much rooftop solar.
    """

    scale: float = Field(default=1.0, gt=0, le=1e9)
    """Multiplies every value."""
    signed: bool = False
    """The load can really be zero or negative."""
    _priced_per: str | None = None

    def priced_per(self, unit: str | None) -> Self:
        """The same source, whose prices are converted to be for one `unit`, such as a GJ."""
        copy = self.model_copy()
        copy._priced_per = measure_named(unit or "")
        return copy

    def _factor(self, reading: Reading, name: str) -> tuple[float, str | None]:
        """What a reading's values are multiplied by, and what a price is then known to be for."""
        unit = reading.found_unit or MW
        wanted = self._priced_per or unit.per
        fit = size_in(wanted, unit.per) if wanted and unit.per else 1.0
        if fit is None and self.scale == 1:
            raise InputError(
                f"{name}: the price is {unit.name}, but one per {wanted} is needed; "
                "convert it with `scale`, or give a fuel's `unit` and heat rates in the price's"
            )
        fit = fit or 1.0
        scale = scale_beyond(self.scale, (fit, *unit.by_hand, *(fit * f for f in unit.by_hand)))
        return fit * scale, wanted if unit.per and self.scale == 1 else None

    def _read_forecast(
        self, content: bytes, name: str, kind: Kind, request: Request, **hints: Any
    ) -> Forecast:
        hints |= {"kind": kind, "signed": self.signed and kind == "load"}
        if not hints.pop("ensemble", False):
            reading = read_series(content, name, lenient=True, **hints)
            return self._forecast(reading, kind, name, request)
        if kind in HELD_KINDS:
            raise InputError(f"{name}: a price or a limit cannot be an `ensemble`")
        readings = read_ensemble(content, name, **hints)
        variants = {key: self._forecast(r, kind, name, request) for key, r in readings.items()}
        return joined_variants(variants, name)

    def _forecast(self, reading: Reading, kind: Kind, name: str, request: Request) -> Forecast:
        taken = (
            f"column {reading.column!r}, unit {reading.unit}, "
            f"zone {reading.timezone}, stamp {reading.stamp}"
        )
        rows, step, bad_values = reading.intervals, HOUR, reading.bad_values
        if rows and kind in HELD_KINDS:
            values, negative = _held_values(rows, kind, name)
            bad_values += negative
        elif rows and request.step_min:
            grid, values = at_own_step(rows)
            step = grid.step
        else:
            known = reading.values.dropna()
            hours: list[datetime] = list(known.index.to_pydatetime())  # type: ignore[attr-defined]
            values = dict(zip(hours, known.tolist(), strict=True))
        factor, priced_per = self._factor(reading, name)
        return Forecast(
            kind=kind,
            values={at: value * factor for at, value in values.items()},
            origin=f"{name} ({taken})",
            step=step,
            bad_values=bad_values,
            warnings=reading.warnings,
            priced_per=priced_per,
        )


def _held_values(
    rows: Intervals, kind: Kind, name: str
) -> tuple[dict[datetime, float], tuple[BadValue, ...]]:
    values, negative, rules = {}, [], RULES[kind]
    columns = (rows.starts_s.tolist(), rows.lengths_s.tolist(), rows.values.tolist())
    for start_s, length_s, value in zip(*columns, strict=True):
        at = datetime.fromtimestamp(start_s, UTC)
        if value < 0 and not rules.may_be_negative:
            cause = f"{value:g} MW at {at:%Y-%m-%d %H:%M} UTC is negative, which it cannot be"
            negative.append(BadValue(at, at + timedelta(seconds=length_s), f"{name}: {cause}"))
        elif rules.lapses or not math.isnan(value):
            values[at] = value
        if rules.lapses and rows.has_ends:  # The next row replaces this, if it follows at once.
            values[at + timedelta(seconds=length_s)] = math.nan
    return values, tuple(negative)


class AnyLayout(Scaled):
    """A source whose content the general reader works out, with keys for what it cannot tell."""

    timezone: str | None = None
    """The zone of stamps that name none."""
    column: str | None = None
    """The column, where several may fit."""
    unit: str | None = None
    """The unit, where the file names none."""
    stamp: Literal["start", "end"] | None = None
    """Whether a stamp is the `"start"` or the `"end"` of its period."""
    date_order: Literal["dmy", "mdy"] | None = None
    """`"dmy"` or `"mdy"`, where the dates do not show it."""
    decimal: Literal["point", "comma"] | None = None
    """`"point"` or `"comma"`, where the numbers do not show it."""
    ensemble: bool = False
    """The file has [members or quantiles](forecast-sources.md#ensembles)."""
    _calendar_zone: str | None = None

    def on_calendar_of(self, timezone: str) -> Self:
        """The same source, for which a bare date begins at midnight in a time zone."""
        copy = self.model_copy()
        copy._calendar_zone = timezone
        return copy

    def _read_as_days(self, content: bytes, name: str, request: Request) -> Forecast | None:
        """The content on the site's calendar, or None unless all of its rows are whole days."""
        if self.timezone or not self._calendar_zone:
            return None
        zone = ZoneInfo(self._calendar_zone)
        # What is still wrong with a zone given says more than that the zone is lacking.
        days = self.model_copy(update={"timezone": zone.key})._read(content, name, request)
        are_days = all(start.astimezone(zone).time() == time() for start in days.values)
        return days if are_days else None

    @property
    def is_in_power(self) -> bool:
        return (self.unit or "").strip().lower().startswith(_POWER_UNITS)

    def _read(self, content: bytes, name: str, request: Request) -> Forecast:
        kind: Kind = "power" if request.kind == "wind" and self.is_in_power else request.kind
        hints = self.model_dump(include=_HINTS, exclude_none=True)
        try:
            forecast = self._read_forecast(
                content, name, kind, request, ensemble=self.ensemble, **hints
            )
            self._check_readable(forecast, content, name, hints)
        except InputError as error:
            if days := self._read_as_days(content, name, request):
                return days
            # Not taken for power unasked: a file of speeds with one bad value reads so too.
            if kind == "wind" and not self.unit and (power := _as_power(content, name, hints)):
                advice = f'if {power.column!r} is the farm\'s power, set unit = "{power.unit}"'
                raise InputError(*error.problems, f"{name}: {advice}") from None
            raise
        return forecast

    def _check_readable(
        self, forecast: Forecast, content: bytes, name: str, hints: dict[str, Any]
    ) -> None:
        """Refuse a column that has only bad values, or wind speeds that look like power."""
        bad_values = [bad for bad in forecast.bad_values if not bad.is_zero]
        is_often_bad = len(bad_values) > max(1, _STRAY_SHARE * len(forecast.values))
        may_be_power = forecast.kind == "wind" and not self.unit and is_often_bad
        if (bad_values and not forecast.values) or (
            may_be_power and _as_power(content, name, hints)
        ):
            raise InputError(bad_values[0].message)


def _as_power(content: bytes, name: str, hints: dict[str, Any]) -> Reading | None:
    try:
        return read_series(content, name, kind="power", **hints)
    except InputError:
        return None
