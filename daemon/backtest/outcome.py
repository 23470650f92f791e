"""What one strategy came to over a period."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from daemon.plan import Figures
from solver import Case, HourAccount, Schedule, account


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """`case` holds the load and wind that came, and `schedule` what the units did about them.

    `plans` has the totals of each plan. `filled_hours` were followed on a filled forecast.
    """

    name: str
    title: str
    times: Sequence[datetime]
    case: Case
    schedule: Schedule
    plans: Sequence[Figures]
    filled_hours: int

    @cached_property
    def accounts(self) -> tuple[HourAccount, ...]:
        return account(self.case, self.schedule)

    @property
    def cost(self) -> float:
        return self.schedule.cost

    @property
    def curtailed_mwh(self) -> float:
        return sum(hour.wind_curtailed_mw for hour in self.accounts)

    @property
    def unserved_mw(self) -> list[float]:
        return [self.schedule.short_mw("load", hour) for hour in range(self.case.hours)]

    @property
    def unserved_mwh(self) -> float:
        return sum(self.unserved_mw)

    @property
    def surplus_mwh(self) -> float:
        return sum(self.schedule.shortfall_mw.get("surplus", ()))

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
        """Each hour's cost with unserved energy in it: fuel alone would reward shedding load."""
        hours = zip(self.accounts, self.unserved_mw, strict=True)
        return [hour.cost + unserved_price * mw for hour, mw in hours]

    def priced_cost(self, unserved_price: float) -> float:
        return sum(self.priced_hours(unserved_price))
