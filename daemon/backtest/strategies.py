"""The ways of planning that a backtest compares: the daemon's own, and its references."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from daemon.backtest.history import BacktestPeriod, History
from daemon.config import Config
from daemon.config.models import MAX_HORIZON_H, RiskConfig
from daemon.planning import Site

_LONGEST_DAY_H = 25


@dataclass(frozen=True)
class BacktestStrategy:
    """`site` is planned at each of `run_hours`, and that plan followed until the next."""

    name: str
    title: str
    site: Site
    run_hours: Sequence[datetime]


def compared(
    site: Site, history: History, period: BacktestPeriod, *, with_hedge: bool
) -> list[BacktestStrategy]:
    """The site's own way first, and the yardstick last."""
    own = [hourly(site, history, period)]
    if site.config.risk:
        own = [replace(own[0], title="Hedged"), fixed_reserve(site, history, period)]
    elif with_hedge:
        own = [replace(own[0], title="Fixed reserve"), hedged(site, history, period)]
    return [*own, daily(site, history, period), perfect_foresight(site, history, period)]


def unserved_price(config: Config) -> float:
    """What a MWh of unserved load counts for: `[backtest]`'s if it is set, or else `[risk]`'s."""
    is_own = "unserved_price" in config.backtest.model_fields_set
    return (config.risk if config.risk and not is_own else config.backtest).unserved_price


def hourly(site: Site, history: History, period: BacktestPeriod) -> BacktestStrategy:
    """What the daemon does."""
    site = replace(site, sources=history.forecasts, learnt_from=history.learnt_from)
    planning = site.config.planning
    title = "Hourly" if planning.every_min == 60 else f"Every {planning.every_min} minutes"
    return BacktestStrategy("hourly", title, site, period.steps(planning.every))


def fixed_reserve(site: Site, history: History, period: BacktestPeriod) -> BacktestStrategy:
    """What the daemon would do without `[risk]`."""
    strategy = hourly(_with_risk(site, None), history, period)
    return replace(strategy, name="fixed", title="Fixed reserve")


def hedged(site: Site, history: History, period: BacktestPeriod) -> BacktestStrategy:
    """What the daemon would do with `[risk]`."""
    risk = site.config.risk or RiskConfig(unserved_price=max(1.0, unserved_price(site.config)))
    return replace(hourly(_with_risk(site, risk), history, period), name="hedged", title="Hedged")


def daily(site: Site, history: History, period: BacktestPeriod) -> BacktestStrategy:
    """A plan each midnight. It is a day longer, so that its last hour in force sees as far."""
    horizon_h = min(MAX_HORIZON_H, max(_LONGEST_DAY_H, 24 + site.config.planning.horizon_h))
    config = with_keys(site.config, planning={"horizon_h": horizon_h})
    site = replace(site, config=config, sources=history.forecasts, learnt_from=history.learnt_from)
    return BacktestStrategy("daily", "One plan a day", site, period.midnights()[:-1])


def perfect_foresight(site: Site, history: History, period: BacktestPeriod) -> BacktestStrategy:
    """Daily plans on the actuals. With nothing new to take in, hourly ones would add nothing."""
    blind = daily(site, history, period)
    no_wind_reserve = dict.fromkeys(
        ("wind_linear", "wind_quadratic", "wind_linear_down", "wind_quadratic_down"), 0.0
    )
    config = with_keys(_with_risk(blind.site, None).config, reserve=no_wind_reserve)
    settings = replace(site.settings, steady_saving=0.0)
    site = replace(blind.site, config=config, sources=history.outcomes, settings=settings)
    return BacktestStrategy("perfect", "Perfect foresight", site, blind.run_hours)


def _with_risk(site: Site, risk: RiskConfig | None) -> Site:
    """The price of unserved load stays, so that every strategy is settled alike."""
    config = with_keys(site.config, backtest={"unserved_price": unserved_price(site.config)})
    return replace(site, config=config.model_copy(update={"risk": risk}))


def with_keys(config: Config, **tables: dict[str, Any]) -> Config:
    """A config with some keys of some tables changed."""
    changed = {name: getattr(config, name).model_copy(update=keys) for name, keys in tables.items()}
    return config.model_copy(update=changed)
