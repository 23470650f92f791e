"""From what the sources answered to the values that a run plans with, one for each step."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta
from typing import Protocol

from forecasts.errors import InputError
from forecasts.model.forecast import BadValue, Forecast, SourceUnavailableError
from forecasts.model.kinds import HELD_KINDS, RULES, Fill, Kind, published_until
from forecasts.model.time_grid import HOUR, TimeGrid, Values
from forecasts.preparation import held
from forecasts.preparation.ensemble import members_and_quantiles, usable_variants, variant_warnings
from forecasts.preparation.gaps import LastGood, fill_gaps, update_last_good
from forecasts.preparation.screening import IMPLAUSIBLE_RATIO, screened
from forecasts.series.resample import regrid
from forecasts.sources.fetch import LOAD, Fetched


class Producer(Protocol):
    """A wind farm or another renewable."""

    @property
    def name(self) -> str: ...

    @property
    def capacity_mw(self) -> float: ...

    def power_mw(self, values: Sequence[float], kind: Kind = ...) -> tuple[float, ...]:
        """The power that is available, for the values of its forecast."""


@dataclass(frozen=True, kw_only=True)
class PreparedForecast:
    """The load, a producer's available power, or a price or limit, for every step of a plan.

    `fills` says how each step was filled, or None. `origin` is None if the source did not answer;
    `warnings` then say why. `last_good` is for the caller to store and hand to the next run.
    `members_mw` are an ensemble's equally likely trajectories. `quantiles_mw` has, for a
    probability such as 0.1, the values that the actual stays below that often. A source
    `is_on_schedule` if the steps that it lacks are only those that it has yet to publish.
    """

    power_mw: tuple[float, ...]
    fills: tuple[Fill | None, ...]
    origin: str | None
    warnings: tuple[str, ...]
    last_good: LastGood | None
    members_mw: tuple[tuple[float, ...], ...] = ()
    quantiles_mw: Mapping[float, tuple[float, ...]] = field(default_factory=dict)
    is_on_schedule: bool = False
    priced_per: str | None = None


@dataclass(frozen=True)
class _Horizon:
    start: datetime
    end: datetime
    grid: TimeGrid
    now: datetime

    @property
    def steps(self) -> list[datetime]:
        return self.grid.starts(self.start, self.end)

    def touched_by(self, bad_values: Sequence[BadValue]) -> list[BadValue]:
        touching = (bad for bad in bad_values if bad.overlaps(self.start, self.end))
        return sorted(touching, key=lambda bad: bad.start)


def prepare_forecasts(
    fetched: Mapping[str, Fetched],
    farms: Sequence[Producer],
    last_good: Mapping[str, LastGood],
    *,
    start: datetime,
    hours: float,
    now: datetime,
    step_min: int = 60,
) -> dict[str, PreparedForecast]:
    """Fill the gaps of what `fetch_all` gave, and turn wind into power. Reads and writes nothing.

    A name is `LOAD`, a zone's (`North.load`), one of `farms`, or a price's or limit's. Raises one
    InputError for all sources whose content is bad, and for values that nothing can fill.
    """
    start = start.astimezone(UTC)
    grid = TimeGrid.through(start, timedelta(minutes=step_min))
    horizon = _Horizon(start, start + hours * HOUR, grid, now)
    by_name = {farm.name: farm for farm in farms}
    prepared = {}
    problems: list[str] = []
    for name, answer in fetched.items():
        if not isinstance(answer, Forecast | SourceUnavailableError):
            problems += answer.problems
            continue
        memory = last_good.get(name)
        if memory and not _has_same_subject(memory, answer):
            memory = None
        latest = answer if isinstance(answer, Forecast) else memory
        is_held = latest is not None and latest.kind in HELD_KINDS
        try:
            if not is_held and (name.rpartition(".")[2] == LOAD or name in by_name):
                prepared[name] = _prepare_forecast(answer, memory, by_name.get(name), horizon)
            else:
                prepared[name] = _prepare_held(name, answer, memory, horizon)
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*dict.fromkeys(problems))
    return prepared


def _prepare_forecast(
    answer: Forecast | SourceUnavailableError,
    last_good: LastGood | None,
    producer: Producer | None,
    horizon: _Horizon,
) -> PreparedForecast:
    """Load or power: filled and converted at the source's own step, then moved to the plan's."""
    forecast = answer if isinstance(answer, Forecast) else None
    own = forecast.grid if forecast else last_good.grid if last_good else horizon.grid
    earlier = regrid(last_good.sound_values, last_good.grid, own) if last_good else {}
    memory, warnings = last_good, [str(answer)]
    if forecast:
        capacity_mw = producer.capacity_mw if producer else None
        forecast, outliers = screened(forecast, earlier, horizon.start, horizon.end, capacity_mw)
        memory = last_good and last_good.model_copy(update={"values": earlier})
        memory = update_last_good(forecast, memory, start=own.floor(horizon.start), now=horizon.now)
        warnings = [
            *_warnings(forecast, outliers, horizon),
            *_alignment_warnings(forecast, horizon),
        ]
    kind: Kind = memory.kind if memory else "power" if producer else "load"

    needed = own.starts(horizon.start, horizon.end)
    filled = _filled_around(needed, own, forecast.values if forecast else {}, earlier, kind)
    if unknown := next((at for at in needed if at not in filled), None):
        raise InputError(_no_value_message("load", forecast or answer, unknown, horizon))
    values = {at: value for at, (value, _) in filled.items()}
    if producer and forecast and kind != "wind":
        _check_fits(producer, forecast, max(values[at] for at in needed))
    variants = usable_variants(forecast, values, needed) if forecast else {}
    warnings += variant_warnings(forecast, variants, needed) if forecast else ()
    members_mw, quantiles_mw = members_and_quantiles(
        {key: _at_plan_steps(each, kind, own, producer, horizon) for key, each in variants.items()}
    )
    return PreparedForecast(
        power_mw=_at_plan_steps(values, kind, own, producer, horizon),
        fills=tuple(
            next(filter(None, (filled[at][1] for at in own.starts(s, s + horizon.grid.step))), None)
            for s in horizon.steps
        ),
        origin=forecast.origin if forecast else None,
        warnings=tuple(warnings),
        last_good=memory,
        members_mw=members_mw,
        quantiles_mw=quantiles_mw,
        is_on_schedule=forecast is not None and _has_all_that_is_due(forecast, needed),
    )


def _has_all_that_is_due(forecast: Forecast, needed: list[datetime]) -> bool:
    if forecast.due_until is None:
        return False
    last_due = forecast.grid.floor(forecast.due_until) - forecast.step
    due = [at for at in needed if at <= last_due] or [last_due]
    return all(at in forecast.values for at in due)


def _filled_around(
    needed: list[datetime], own: TimeGrid, fresh: Values, earlier: Values, kind: Kind
) -> dict[datetime, tuple[float, Fill | None]]:
    """The needed steps, and where it is known one more on each side, to interpolate toward."""
    times = [needed[0] - own.step, *needed, needed[-1] + own.step]
    hours = len(times) * own.step / HOUR
    filled = fill_gaps(fresh, earlier, kind=kind, start=times[0], hours=hours, step=own.step)
    return {
        at: (value, how)
        for at, (value, how) in zip(times, filled, strict=True)
        if value is not None and (how != "zero" or needed[0] <= at <= needed[-1])
    }


def _at_plan_steps(
    values: Values, kind: Kind, own: TimeGrid, producer: Producer | None, horizon: _Horizon
) -> tuple[float, ...]:
    within = (-math.inf, math.inf) if min(values.values()) < 0 else None
    if producer:
        values = dict(zip(values, producer.power_mw(list(values.values()), kind), strict=True))
        within = (0.0, producer.capacity_mw)
    stepped = regrid(values, own, horizon.grid, within=within)
    return tuple(stepped[at] for at in horizon.steps)


def _prepare_held(
    name: str,
    answer: Forecast | SourceUnavailableError,
    last_good: LastGood | None,
    horizon: _Horizon,
) -> PreparedForecast:
    """A price, limit or flow: what each step takes of the values that hold in it."""
    forecast = answer if isinstance(answer, Forecast) else None
    kind: Kind = forecast.kind if forecast else last_good.kind if last_good else "price"
    fresh = held.still_needed(forecast.values, horizon.start) if forecast else {}
    known = held.joined(fresh, last_good.values if last_good else {}, kind)
    lapses = RULES[kind].lapses
    if not lapses and (not known or min(known) > horizon.start):
        raise InputError(_no_value_message(name, answer, horizon.start, horizon))
    values, fills = zip(
        *held.hold(fresh, known, kind, horizon.steps, horizon.grid.step), strict=True
    )
    memory, until = last_good, published_until(known, kind)
    if forecast:
        # The value that holds at the start may have been set long before, and counts as fresh too.
        first = min(known, default=horizon.start)
        dated = update_last_good(forecast, last_good, start=first, now=horizon.now)
        # A list of changes is up to date however long ago the last one was.
        issued_at = dated.issued_at if until else horizon.now
        kept = held.still_needed(known, horizon.start)
        memory = dated.model_copy(update={"values": kept, "issued_at": issued_at})
    warnings = _warnings(forecast, [], horizon) if forecast else [str(answer)]
    if until and horizon.start - until > held.WEEKEND:
        since = "Nothing is agreed since" if lapses else "The last day's are repeated"
        warnings.append(f"its values ended at {until.isoformat()}. {since}")
    return PreparedForecast(
        power_mw=values,
        fills=fills,
        origin=forecast.origin if forecast else None,
        warnings=tuple(warnings),
        last_good=memory,
        is_on_schedule=forecast is not None and fills[0] != "day_before",
        priced_per=forecast.priced_per if forecast else None,
    )


def _has_same_subject(last_good: LastGood, answer: Forecast | SourceUnavailableError) -> bool:
    """Whether the last good forecast is still for the same kind, source, place and scale."""
    kinds = {last_good.kind, answer.kind if isinstance(answer, Forecast) else last_good.kind}
    if len(kinds) > 1 and kinds != {"limit", "inflow"}:  # Older databases call an inflow a limit.
        return False
    return answer.subject in (None, last_good.subject)


def _warnings(forecast: Forecast, outliers: Sequence[BadValue], horizon: _Horizon) -> list[str]:
    warnings = list(forecast.warnings)
    if dropped := horizon.touched_by(forecast.bad_values):
        warnings.append(f"no data in {_count(dropped)}, now filled. {_first(dropped)}")
    if kept := horizon.touched_by(outliers):
        warnings.append(f"{_count(kept)} far out of range, but used. {_first(kept)}")
    return warnings


def _count(bad_values: Sequence[BadValue]) -> str:
    return f"{len(bad_values)} value{'s' * (len(bad_values) > 1)}"


def _first(bad_values: Sequence[BadValue]) -> str:
    first = bad_values[0]
    advice = "; if the load can really be zero, set `signed = true`" * first.is_zero
    return f"At {first.start:%Y-%m-%d %H:%M} UTC: {first.message}{advice}"


def _alignment_warnings(forecast: Forecast, horizon: _Horizon) -> list[str]:
    """A warning if the plan's steps cut through the source's, which averages peaks away."""
    own, plan = forecast.grid, horizon.grid
    if (own.offset_s - plan.offset_s) % math.gcd(own.step_s, plan.step_s) == 0:
        return []
    fitting_min = max(5, math.gcd(own.step_s, own.offset_s, plan.step_s) // 60)
    periods = "hours" if own.step == HOUR else "steps"
    return [
        f"its {periods} straddle the plan's steps. They start {own.offset_s // 60} minutes past "
        f"the UTC hour, so peaks are averaged away. Set `step_min = {fitting_min}` in [planning]"
    ]


def _no_value_message(what: str, answer: Fetched, time: datetime, horizon: _Horizon) -> str:
    if not isinstance(answer, Forecast):
        return f"{answer}, and no earlier {what} forecast can stand in"
    lack = f"{answer.origin}: no {what} for {time:%Y-%m-%d %H:%M} UTC, nor for the day before"
    if dropped := replace(horizon, start=time).touched_by(answer.bad_values):
        return f"{lack}. {_first(dropped)}"
    if not answer.values:
        return lack
    first, last = min(answer.values), max(answer.values)
    return f"{lack}; it runs from {first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M} UTC"


def _check_fits(producer: Producer, forecast: Forecast, highest_mw: float) -> None:
    if highest_mw > IMPLAUSIBLE_RATIO * producer.capacity_mw and not forecast.is_from_service:
        raise InputError(
            f"{forecast.origin}: {highest_mw:g} MW is far beyond the {producer.capacity_mw:g} MW "
            f"of {producer.name!r}; check unit, column and scale"
        )


# The names that the first releases gave these.
Outlook, build_outlooks = PreparedForecast, prepare_forecasts
