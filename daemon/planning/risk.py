"""A run's risk: learn the forecasts' errors, hedge the case, and state what risk is left."""

import logging
import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime

import numpy as np

from daemon.common.clock import HOUR, hour_of, step_of
from daemon.config import Config
from daemon.planning.case.steps import period_of
from daemon.planning.entries import entered_outages
from daemon.planning.site import PlantFiles, Site
from daemon.plant.outages import Outage, limits_by_name, read_outages
from daemon.records.plan import Plan
from daemon.records.risk import Risk
from daemon.risk import hedging
from daemon.risk.cut_out import cut_out_chance
from daemon.risk.learning import MOST_HOURS, Learnt, learn
from daemon.risk.learnt_forecast import LearntForecast
from daemon.risk.scenario_set import LEARNT_AFTER_H, ScenarioSet, Uncertain, foresee
from daemon.warnings import WarningCollector
from daemon.warnings.catalogue import CATALOGUE
from forecasts import LOAD, PreparedForecast
from solver import Case, Schedule

log = logging.getLogger(__name__)

_WARNED_CHANCE = 0.05


def gated_trades(config: Config) -> set[str]:
    """The trades whose flow cannot be changed once their step has come.

    A flexible load is among them: cutting it would be free power, and it would never be made up.
    """
    gated = {trade.name for trade in config.trade if trade.notice_h}
    return gated | {load.name for load in config.flexible_load}


class RunRisk:
    """Called in the order of its methods. If any of it fails, the run goes on without it."""

    def __init__(
        self,
        site: Site,
        forecasts: Mapping[str, PreparedForecast],
        start: datetime,
        warnings: WarningCollector,
    ) -> None:
        self._site, self._forecasts = site, forecasts
        self._start, self._warnings = start, warnings
        self._learnt = Learnt({}, {}, {})
        self._scenario_set: ScenarioSet | None = None
        self._is_hedged = False
        self._solar = {
            table.name: table
            for table in site.config.renewable
            if table.actual or table.forecast.source == "open-meteo"
        }

    def learn(
        self,
        tracks: Mapping[str, bytes],
        plant: PlantFiles,
        previous: Plan | None,
        learnt_forecasts: Mapping[str, LearntForecast],
    ) -> None:
        site, start = self._site, self._start
        self._learnt = Learnt({}, tracks, learnt_forecasts)
        with self._warning_on_failure("learning_failed"):
            self._learnt = learn(
                site.config,
                tracks,
                actuals=site.actuals,
                prepared_forecasts=self._forecasts,
                learnt_forecasts=learnt_forecasts,
                outages=past_outages(site, plant, start, MOST_HOURS) if site.actuals else (),
                previous=previous,
                start=start,
                warnings=self._warnings,
            )
        with self._warning_on_failure("scenarios_failed"):
            late = start != hour_of(start)
            self._scenario_set = foresee(
                self._sources(plant), site.config.planning.step_min, late=late
            )

    def planned_for(self) -> Mapping[str, PreparedForecast]:
        """The forecasts to build the case from. A hedged plan takes their expected values."""
        if not (self._site.config.risk and self._scenario_set):
            return self._forecasts
        return dict(self._forecasts) | {
            name: replace(self._forecasts[name], power_mw=tuple(power_mw.round(6).tolist()))
            for name, power_mw in self._scenario_set.expected_mw.items()
        }

    def hedged(self, case: Case) -> Case:
        """`case` is built from `planned_for`. Zones may have changed its load."""
        if self._scenario_set is None:
            return case
        extra_mw = np.subtract(case.load_mw, self.planned_for()[LOAD].power_mw)
        # The scenarios' load is net of these, which the case counts on in full.
        extra_mw += sum(np.array(r.max_mw) for r in case.renewables if r.name in self._solar)
        self._scenario_set = self._scenario_set.with_more_load(extra_mw)
        if table := self._site.config.risk:
            with self._warning_on_failure("hedge_failed"):
                case = hedging.with_hedge(case, self._scenario_set.scenarios, table.unserved_price)
                self._is_hedged = True
                self._note_default_errors(self._scenario_set.unlearnt)
        return case

    def stated(self, case: Case, schedule: Schedule) -> tuple[Case, Risk | None]:
        """The case with the reserve that the hedge chose, and the schedule's risk."""
        config, planning = self._site.config, self._site.config.planning
        if self._scenario_set is None:
            return case, None
        binding = step_of(self._start, planning.every) + planning.every - self._start
        farms_mw = (np.array(self._forecasts[farm.name].power_mw) for farm in config.wind_farm)
        with self._warning_on_failure("risk_statement_failed"):
            hedge_mw = hedging.chosen_reserve_mw(case, schedule) if self._is_hedged else None
            risk = hedging.state_risk(
                case,
                schedule,
                self._scenario_set,
                unserved_price=(config.risk or config.backtest).unserved_price,
                binding_steps=binding // planning.step,
                wind_forecast_mw=sum(farms_mw, np.zeros(case.steps)),
                hedge_mw=hedge_mw,
                gated=gated_trades(config),
                accuracy=self._learnt.accuracy,
            )
            risk = replace(risk, learnt=tuple(f.basis for f in self._learnt.forecasts.values()))
            return hedging.requiring(case, hedge_mw) if hedge_mw else case, risk
        return case, None

    @property
    def tracks(self) -> Mapping[str, bytes]:
        """What to store with the plan."""
        return self._learnt.tracks

    def _note_default_errors(self, unlearnt: Sequence[str]) -> None:
        metered = {*self._site.actuals, *self._learnt.records}
        if blind := [name for name in unlearnt if name not in metered]:
            self._warnings.add("errors_assumed", names=blind)
        if new := [name for name in unlearnt if name in metered]:
            self._warnings.add("errors_being_learnt", names=new, hours=LEARNT_AFTER_H)

    def _sources(self, plant: PlantFiles) -> dict[str, Uncertain]:
        config, records = self._site.config, self._learnt.records
        step, steps = config.planning.step, len(self._forecasts[LOAD].power_mw)
        limits_mw = limits_by_name(plant.outages, self._start, step, steps)
        sources = {LOAD: Uncertain(prepared=self._forecasts[LOAD], record=records.get(LOAD))}
        for farm in config.wind_farm:
            chance = cut_out_chance(farm, self._forecasts[farm.name], self._start, step)
            limit_mw = np.minimum(farm.capacity_mw, limits_mw.get(farm.name, math.inf))
            if learnt := self._learnt.forecasts.get(farm.name):
                limit_mw = np.minimum(limit_mw, farm.capacity_mw * learnt.running)
            if stormy := np.flatnonzero((chance >= _WARNED_CHANCE) & (limit_mw > 0)).tolist():
                most, period = (
                    round(100 * chance[stormy].max()),
                    period_of(self._start, step, stormy),
                )
                self._warnings.add(
                    "near_cut_out", farm.name, magnitude=most, percent=most, **period
                )
            sources[farm.name] = Uncertain(
                prepared=self._forecasts[farm.name],
                record=records.get(farm.name),
                capacity_mw=farm.capacity_mw,
                limit_mw=limit_mw,
                cut_out_chance=chance,
            )
        for name, table in self._solar.items():
            sources[name] = Uncertain(
                prepared=self._forecasts[name],
                record=records.get(name),
                capacity_mw=table.capacity_mw,
                limit_mw=np.minimum(table.capacity_mw, limits_mw.get(name, math.inf)),
                is_solar=True,
            )
        return sources

    @contextmanager
    def _warning_on_failure(self, code: str) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            log.exception(CATALOGUE[code].heading)
            self._warnings.add(code, error=type(error).__name__)


def past_outages(site: Site, plant: PlantFiles, start: datetime, hours: int) -> tuple[Outage, ...]:
    back, zone = hours * HOUR, site.config.timezone
    entered = tuple(entered_outages(site.entries, plant.resources, start - back, []))
    if not (path := site.config.fleet.outages):
        return entered
    return entered + read_outages(path, plant.resources, since=start, look_back=back, timezone=zone)
