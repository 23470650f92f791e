"""From what the sources answered to the megawatts that a run plans with."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

from forecasts.errors import InputError
from forecasts.gaps import Fill, LastGood, fill_gaps, remember
from forecasts.sources.fetch import LOAD, Fetched
from forecasts.sources.protocol import HOUR, Forecast, Kind, SourceUnavailableError
from forecasts.wind_power import IMPLAUSIBLE_RATIO, WindFarm


@dataclass(frozen=True, kw_only=True)
class Outlook:
    """The load, or one farm's available power, for every hour of a plan.

    `fills` says how each hour was filled, or None. `origin` is None if the source did not answer;
    `warnings` then say why. `last_good` is for the caller to store and hand to the next run.
    """

    power_mw: tuple[float, ...]
    fills: tuple[Fill | None, ...]
    origin: str | None
    warnings: tuple[str, ...]
    last_good: LastGood | None


def build_outlooks(
    fetched: Mapping[str, Fetched],
    farms: Sequence[WindFarm],
    last_good: Mapping[str, LastGood],
    *,
    start: datetime,
    hours: int,
    now: datetime,
) -> dict[str, Outlook]:
    """Fill the gaps of what `fetch_all` gave, and turn wind into power. Reads and writes nothing.

    Raises one InputError for all sources whose content is bad, and for load that nothing can fill.
    """
    start = start.astimezone(UTC)
    by_name = {farm.name: farm for farm in farms}
    outlooks = {}
    problems: list[str] = []
    for name, answer in fetched.items():
        farm = None if name == LOAD else by_name[name]
        try:
            outlooks[name] = _outlook(answer, last_good.get(name), farm, start, hours, now)
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*dict.fromkeys(problems))
    return outlooks


def _outlook(
    answer: Fetched,
    last_good: LastGood | None,
    farm: WindFarm | None,
    start: datetime,
    hours: int,
    now: datetime,
) -> Outlook:
    if isinstance(answer, InputError):
        raise answer
    forecast = answer if isinstance(answer, Forecast) else None
    if last_good and not _can_stand_in(last_good, answer):
        last_good = None
    memory = remember(forecast, last_good, start=start, now=now) if forecast else last_good
    kind: Kind = memory.kind if memory else "wind" if farm else "load"
    earlier = last_good.values if last_good else {}
    fresh = forecast.values if forecast else {}
    filled = fill_gaps(fresh, earlier, kind=kind, start=start, hours=hours)
    values = [value for value, _ in filled if value is not None]
    if len(values) < hours:
        first_unknown = next(n for n, (value, _) in enumerate(filled) if value is None)
        raise InputError(_no_load(answer, start + first_unknown * HOUR))
    if farm and forecast and kind == "power":
        _check_fits(farm, forecast, max(values))
    return Outlook(
        power_mw=farm.power_mw(values, kind) if farm else tuple(values),
        fills=tuple(how for _, how in filled),
        origin=forecast.origin if forecast else None,
        warnings=forecast.warnings if forecast else (str(answer),),
        last_good=memory,
    )


def _can_stand_in(last_good: LastGood, answer: Forecast | SourceUnavailableError) -> bool:
    """After a change of source, place or scale, the remembered values are of something else."""
    if isinstance(answer, Forecast) and answer.kind != last_good.kind:
        return False
    return answer.subject in (None, last_good.subject)


def _no_load(answer: Fetched, hour: datetime) -> str:
    if not isinstance(answer, Forecast):
        return f"{answer}, and no earlier load forecast can stand in"
    lack = f"{answer.origin}: no load for {hour:%Y-%m-%d %H:%M} UTC, nor for the day before"
    if not answer.values:
        return lack
    first, last = min(answer.values), max(answer.values)
    return f"{lack}; it runs from {first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M} UTC"


def _check_fits(farm: WindFarm, forecast: Forecast, highest_mw: float) -> None:
    if highest_mw > IMPLAUSIBLE_RATIO * farm.capacity_mw:
        raise InputError(
            f"{forecast.origin}: {highest_mw:g} MW is far beyond the {farm.capacity_mw:g} MW of "
            f"{farm.name!r}; check unit, column and scale"
        )
