"""A period settled step by step, as the one scenario that took place."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime
from typing import Any

import numpy as np

from daemon.plant import UnitReading
from solver import Case, Schedule, StoragePlan, UnitPlan, account
from solver.hedge.fleet import PricedFleet
from solver.hedge.merit_order import columns_of
from solver.hedge.scenarios import Floats
from solver.hedge.settlement import Actuals, PlanInForce, SettledStep, Settlement
from solver.model.case import Resource


class SettledPeriod:
    """`actuals` holds the period's real load, power, prices and limits."""

    def __init__(self, actuals: Case, unserved_price: float) -> None:
        self._fleet, self._unserved_price = PricedFleet(actuals), unserved_price
        self._available_mw: list[Floats] = []
        self._is_late = np.zeros(len(actuals.units), bool)
        self.steps: list[SettledStep] = []
        self.late_starts: list[int] = []  # by step, each in the step in which it was first due

    def follow(self, plan: PlanInForce, step: int, stranded_mw: float = 0.0) -> None:
        """Settle the period's next step, which is the plan's `step`."""
        fleet, at = self._fleet, len(self.steps)
        renewable_mw = np.array([[farm.max_mw[at] for farm in fleet.case.renewables]], float)
        actuals = Actuals(fleet, at, np.array([fleet.case.load_mw[at]]), renewable_mw, stranded_mw)
        before = self.steps[-1] if self.steps else SettledStep.initial(fleet)
        self.steps.append(Settlement(plan, step, actuals, before).settle(self._unserved_price))
        self._available_mw.append(plan.fleet.limits[step].upper_mw)
        is_late = plan.on[step] & ~self.steps[-1].units.on[0]
        self.late_starts.append(int((is_late & ~self._is_late).sum()))
        self._is_late = is_late

    def readings(self, at: int, time: datetime) -> Iterator[UnitReading]:
        """A settled step as telemetry, from which the next run learns what the plant did."""
        case, step = self._fleet.case, self.steps[at]
        for unit, on, mw in zip(case.units, step.units.on[0], step.units.power_mw[0], strict=True):
            yield UnitReading(time, unit.name, bool(on), float(mw * on), row=0, raw_mw=float(mw))
        storage_mw = step.power_mw[0, columns_of(case).storage]
        for storage, mw, mwh in zip(case.storage, storage_mw, step.stored_mwh[0], strict=True):
            yield UnitReading(time, storage.name, True, float(mw), row=0, energy_mwh=float(mwh))

    def joined(self) -> tuple[Case, Schedule]:
        """All steps as one case and schedule, which the solver can total and validate."""
        case, columns = self._fleet.case, columns_of(self._fleet.case)
        on = _by_resource([step.units.on[0] for step in self.steps])
        power_mw = _by_resource([step.power_mw[0] for step in self.steps])
        stored_mwh = _by_resource([step.stored_mwh[0] for step in self.steps])
        short_mw = [float(step.short_mw[0]) for step in self.steps]
        available = zip(case.units, _by_resource(self._available_mw), strict=True)
        case = replace(case, units=tuple(replace(unit, available_mw=mw) for unit, mw in available))
        storage = map(StoragePlan, power_mw[columns.storage], stored_mwh)
        schedule = Schedule(
            cost=0.0,
            thermal=_by_name(case.units, map(UnitPlan, on, power_mw[columns.units])),
            renewable_mw=_by_name(case.renewables, power_mw[columns.renewables]),
            trade_mw=_by_name(case.trades, power_mw[columns.trades]),
            storage=_by_name(case.storage, storage),
            shortfall_mw={
                "load": tuple(max(0.0, mw) for mw in short_mw),
                "surplus": tuple(max(0.0, -mw) for mw in short_mw),
            },
        )
        return case, replace(schedule, cost=sum(step.cost for step in account(case, schedule)))


def _by_resource(by_step: list[Any]) -> list[tuple[Any, ...]]:
    return [tuple(series) for series in np.transpose(by_step).tolist()]


def _by_name(resources: Iterable[Resource], values: Iterable[Any]) -> dict[str, Any]:
    return {each.name: value for each, value in zip(resources, values, strict=True)}
