"""Operators' corrections, laid over a run's forecasts and prices."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

from daemon.config import Config
from daemon.config.values import MAX_MW, MAX_PRICE
from daemon.planning.entries import entered_corrections
from daemon.planning.forecasts import sum_of_zones
from daemon.planning.site import Site
from daemon.plant.corrections import CorrectionInput
from daemon.records.plant_status import Period
from daemon.warnings import WarningCollector
from forecasts import LOAD, PreparedForecast

ByName = Mapping[str, PreparedForecast]


class Target(NamedTuple):
    """What can be corrected. `constant` is a price that the config gives as a number."""

    kind: str
    least: float
    most: float
    constant: float | None = None

    def within(self, number: float) -> float:
        return min(max(self.least, number), self.most)


def targets_of(config: Config) -> dict[str, Target]:
    targets = {
        name: Target(kind, {"price": -MAX_PRICE, "flow": -MAX_MW}.get(kind, 0.0), MAX_MW)
        for name, kind in config.source_kinds.items()
    }
    for producer in config.producers:
        targets[producer.name] = targets[producer.name]._replace(most=producer.capacity_mw)
    prices = {"co2_price": (config.co2_price, 0.0)}
    prices |= {fuel.series_name("price"): (fuel.price, 0.0) for fuel in config.fuel}
    for trade in config.trade:
        for key in ("buy_price", "sell_price"):
            prices[trade.series_name(key)] = (getattr(trade, key), -MAX_PRICE)
    for name, (price, least) in prices.items():
        if price is not None:
            constant = price if isinstance(price, float) else None
            targets[name] = Target("price", least, MAX_PRICE, constant)
    return targets | {each.name: Target("level", 0.0, each.capacity_mwh) for each in config.storage}


class Corrections:
    """Where two overlap, the later one corrects the result of the earlier."""

    def __init__(self, site: Site, start: datetime, warnings: WarningCollector) -> None:
        self._config, self._targets = site.config, targets_of(site.config)
        planning = site.config.planning
        self._count = planning.horizon_h * 60 // planning.step_min
        self._in_steps: list[tuple[CorrectionInput, range]] = []
        for event, each in entered_corrections(site.entries, start):
            steps = Period("", each.start, each.end).steps(start, planning.step, self._count)
            if each.target not in self._targets:
                warnings.add("correction_unused", each.target, entry=event.entry)
            elif steps and self._targets[each.target].kind != "level":
                self._in_steps.append((each, steps))
                warnings.add(
                    "correction_entered",
                    each.target,
                    start=each.start,
                    end=each.end,
                    user=event.user,
                )

    def applied(self, forecasts: ByName) -> ByName:
        corrected = dict(forecasts)
        for each, steps in self._in_steps:
            target = self._targets[each.target]
            forecast = corrected.get(each.target) or self._flat(target.constant or 0.0)
            corrected[each.target] = _corrected(forecast, each, steps, target)
        if self._in_steps and LOAD not in self._targets and self._config.loads:
            corrected[LOAD] = sum_of_zones([corrected[name] for name in self._config.loads])
        return corrected

    def kept(self, forecasts: ByName, corrected: ByName) -> ByName:
        """A value that an operator gave stands, whatever is learnt of the forecast's bias."""
        kept = dict(forecasts)
        for each, steps in self._in_steps:
            if each.value is not None:
                values = list(kept[each.target].power_mw)
                span = slice(steps.start, steps.stop)
                values[span] = corrected[each.target].power_mw[span]
                kept[each.target] = replace(kept[each.target], power_mw=tuple(values))
        return kept

    def _flat(self, value: float) -> PreparedForecast:
        values, fills = (value,) * self._count, (None,) * self._count
        return PreparedForecast(
            power_mw=values, fills=fills, origin="", warnings=(), last_good=None
        )


def _corrected(
    forecast: PreparedForecast, correction: CorrectionInput, steps: range, target: Target
) -> PreparedForecast:
    """An ensemble and quantiles move with the forecast, and so keep their spread."""
    moves = {
        step: target.within(correction.applied_to(before)) - before
        for step, before in enumerate(forecast.power_mw)
        if step in steps
    }

    def moved(values: Sequence[float]) -> tuple[float, ...]:
        return tuple(
            target.within(round(value + moves[step], 9)) if step in moves else value
            for step, value in enumerate(values)
        )

    is_given = correction.value is not None
    return replace(
        forecast,
        power_mw=moved(forecast.power_mw),
        fills=tuple(None if is_given and s in moves else f for s, f in enumerate(forecast.fills)),
        members_mw=tuple(map(moved, forecast.members_mw)),
        quantiles_mw={share: moved(mw) for share, mw in forecast.quantiles_mw.items()},
    )
