"""The ways of planning that a backtest compares: the daemon's own, and two references."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from daemon.backtest.history import History, Period
from daemon.config import Config
from daemon.config.models import MAX_HORIZON_H
from daemon.planning import Site
from daemon.plant import read_fleet
from forecasts import Forecast
from forecasts.archive import request_for

_LONGEST_DAY_H = 25


@dataclass(frozen=True)
class Strategy:
    """`site` is planned at each of `run_hours`, and that plan followed until the next."""

    name: str
    title: str
    site: Site
    run_hours: Sequence[datetime]


def hourly(site: Site, history: History, period: Period) -> Strategy:
    """What the daemon does."""
    return Strategy("hourly", "Hourly", replace(site, sources=history.forecasts), period.hours())


def daily(site: Site, history: History, period: Period) -> Strategy:
    """A plan each midnight. It is a day longer, so that its last hour in force sees as far."""
    horizon_h = min(MAX_HORIZON_H, max(_LONGEST_DAY_H, 24 + site.config.planning.horizon_h))
    config = with_keys(site.config, planning={"horizon_h": horizon_h})
    site = replace(site, config=config, sources=history.forecasts)
    return Strategy("daily", "One plan a day", site, period.midnights()[:-1])


def perfect_foresight(site: Site, history: History, period: Period) -> Strategy:
    """Daily plans on what really came. With no news to take in, hourly ones would add nothing."""
    blind = daily(site, history, period)
    no_wind_reserve = dict.fromkeys(
        ("wind_linear", "wind_quadratic", "wind_linear_down", "wind_quadratic_down"), 0.0
    )
    config = with_keys(blind.site.config, reserve=no_wind_reserve)
    settings = replace(site.settings, steady_saving=0.0)
    site = replace(site, config=config, sources=history.outcomes, settings=settings)
    return Strategy("perfect", "Perfect foresight", site, blind.run_hours)


def with_keys(config: Config, **tables: dict[str, Any]) -> Config:
    """A config with some keys of some tables changed."""
    changed = {name: getattr(config, name).model_copy(update=keys) for name, keys in tables.items()}
    return config.model_copy(update=changed)


def work_folder(site: Site, history: History, period: Period) -> Path:
    """A folder named after all that the plans depend on, so that only the same test resumes."""
    config = site.config
    # This also finds the hours that have no outcome, before any work is done.
    actual_mw = list(history.actual_mw(period))
    unrelated = {
        **dict.fromkeys(("state_dir", "fleet", "http", "load", "solver", "backtest"), True),
        "wind_farm": {"__all__": {"forecast"}},
    }
    digest = hashlib.sha256(config.model_dump_json(exclude=unrelated).encode())  # type: ignore[arg-type]
    digest.update(repr((actual_mw, site.settings, read_fleet(config.fleet.file))).encode())
    if config.fleet.outages and config.fleet.outages.is_file():
        digest.update(config.fleet.outages.read_bytes())
    for make in (hourly, daily, perfect_foresight):
        for forecast in _forecasts_seen(make(site, history, period)):
            digest.update(repr((forecast.kind, list(forecast.values.values()))).encode())
    name = f"{period.first_day}-{period.days}d-{digest.hexdigest()[:10]}"
    return config.state_dir / "backtests" / name


def _forecasts_seen(strategy: Strategy) -> Iterator[Forecast]:
    for name, source in strategy.site.sources.items():
        for hour in strategy.run_hours:
            yield source.fetch(request_for(name, hour, strategy.site.config.planning.horizon_h))
