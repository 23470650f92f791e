"""What one strategy came to over a period."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

import numpy as np

from daemon.records.plan import Figures
from solver import Case, HourAccount, Schedule, account
from solver.hedge.scenarios import Floats
from solver.hedge.settlement import unserved_load_mw


@dataclass(frozen=True, kw_only=True)
class StrategyResult:
    """`case` holds the actuals, and `schedule` what the plant did about it.

    `plans` has the totals of each plan. `filled_hours` were followed on a filled forecast.
    `emergency_starts` counts, for each step, the starts that no plan asked for, and
    `late_starts` those that the plan asked for and the crew could not yet make. `left_out` names
    the rules and reserve products that the plans kept, and the settled steps need not.
    """

    name: str
    title: str
    times: Sequence[datetime]
    case: Case
    schedule: Schedule
    plans: Sequence[Figures]
    filled_hours: float
    emergency_starts: Sequence[int] = ()
    late_starts: Sequence[int] = ()
    left_out: Sequence[str] = ()

    @cached_property
    def accounts(self) -> tuple[HourAccount, ...]:
        return account(self.case, self.schedule)

    @property
    def cost(self) -> float:
        return self.schedule.cost

    @property
    def curtailed_mwh(self) -> float:
        return self.case.step_h * sum(step.wind_curtailed_mw for step in self.accounts)

    @property
    def other_curtailed_mwh(self) -> float:
        return self.case.step_h * sum(step.other_curtailed_mw for step in self.accounts)

    @property
    def imported_mwh(self) -> float:
        """Less what was exported."""
        return self.case.step_h * sum(step.trade_mw for step in self.accounts)

    @property
    def unserved_mw(self) -> list[float]:
        return list(map(float, unserved_load_mw(self._short_mw, np.array(self.case.load_mw))))

    @property
    def unserved_mwh(self) -> float:
        return self.case.step_h * sum(self.unserved_mw)

    @property
    def surplus_mwh(self) -> float:
        return self.case.step_h * sum(self.schedule.shortfall_mw.get("surplus", ()))

    @property
    def starts(self) -> int:
        return sum(hour.starts for hour in self.accounts)

    @property
    def changed_unit_hours(self) -> float:
        return sum(plan.changed_unit_hours for plan in self.plans)

    @property
    def near_changed_unit_hours(self) -> float:
        return sum(plan.near_changed_unit_hours for plan in self.plans)

    def priced_hours(self, unserved_price: float) -> list[float]:
        """Each step's cost with unserved energy in it: fuel alone would reward shedding load."""
        hours = zip(self.accounts, self._short_mw.tolist(), strict=True)
        return [hour.cost + unserved_price * mw * self.case.step_h for hour, mw in hours]

    def priced_cost(self, unserved_price: float) -> float:
        return sum(self.priced_hours(unserved_price))

    @property
    def _short_mw(self) -> Floats:
        return np.array([self.schedule.short_mw("load", step) for step in range(self.case.steps)])
