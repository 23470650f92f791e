"""Where a backtest keeps its plans."""

import hashlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from daemon.backtest.actual_case import actual_case
from daemon.backtest.history import BacktestPeriod, History
from daemon.backtest.strategies import BacktestStrategy, compared, unserved_price
from daemon.planning import Site
from daemon.planning.grid import read_site_grid
from forecasts import Forecast
from forecasts.archive import Archive, request_for
from forecasts.sources.choices import LearntLoad

# Sources and files count by their values, and not by where they are.
_UNRELATED_KEYS: dict[str, Any] = {
    **dict.fromkeys(("state_dir", "fleet", "http", "load", "solver", "backtest", "publish"), True),
    "wind_farm": {"__all__": {"forecast", "actual"}},
}


def work_folder(site: Site, history: History, period: BacktestPeriod) -> Path:
    """A folder named after all that the plans depend on, so that only the same test resumes."""
    config, fleet = site.config, site.read_fleet()
    # This also finds the steps that have no outcome, before any work is done.
    actuals = actual_case(site, history, period)
    grid = read_site_grid(config, fleet, period.midnights()[0])
    digest = hashlib.sha256(config.model_dump_json(exclude=_UNRELATED_KEYS).encode())
    digest.update(repr((actuals, site.settings, unserved_price(config))).encode())
    digest.update(repr(grid).encode())
    for path in (config.fleet.outages, config.fleet.instructions):
        digest.update(path.read_bytes() if path and path.is_file() else b"")
    for event in site.entries:
        digest.update(repr((event.action, event.details)).encode())
    for key, source in history.learnt_from.items():
        if isinstance(source, Archive):
            digest.update(repr((key, list(_recorded(source, period)))).encode())
    if isinstance(config.load, LearntLoad):
        digest.update(repr(config.load.holidays).encode())
    own, *_, daily, perfect = compared(site, history, period, with_hedge=False)
    for strategy in (own, daily, perfect):
        for forecast in _forecasts_seen(strategy):
            series = (forecast.values, *forecast.variants.values())
            digest.update(repr((forecast.kind, [list(each.values()) for each in series])).encode())
    name = f"{period.first_day}-{period.days}d-{digest.hexdigest()[:10]}"
    return config.state_dir / "backtests" / name


def _recorded(archive: Archive, period: BacktestPeriod) -> Iterator[tuple[float, float]]:
    """What a learnt forecast may rest on. Rows that a logger adds later must not bar resuming."""
    end = period.midnights()[-1]
    for at, versions in sorted(archive.versions.items()):
        if at < end:
            yield from ((at.timestamp(), forecast.values[at]) for _, forecast in versions)


def _forecasts_seen(strategy: BacktestStrategy) -> Iterator[Forecast]:
    config = strategy.site.config
    hours, step_min, kinds = (
        config.planning.horizon_h,
        config.planning.step_min,
        config.source_kinds,
    )
    for name, source in strategy.site.sources.items():
        for time in () if isinstance(source, LearntLoad) else strategy.run_hours:
            yield source.fetch(request_for(name, time, hours, kind=kinds[name], step_min=step_min))
