"""Starts and stops as operators get them: from one plan after another, each with its own time."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Self

from daemon.presentation.parts import Order
from daemon.presentation.topics.thermal import orders_of
from daemon.records.orders import StartOrder
from daemon.records.plan import Plan

# The least time for which an order is shown, and so is its withdrawal.
ORDER_TIME = timedelta(minutes=15)
CALL_OFF_TIME = timedelta(hours=1)


@dataclass(frozen=True)
class GivenOrder:
    """It is shown from `due` to `until`: as an order, or from `withdrawn_at` as withdrawn.

    One that a replan only repeats was `first_due` earlier, and needs no new acknowledgement.
    """

    unit: str
    action: str
    power_mw: float
    due: datetime
    until: datetime
    withdrawn_at: datetime | None = None
    first_due: datetime | None = None


@dataclass(frozen=True)
class PlanCommitment:
    """The little of a plan that tells what it orders."""

    start: datetime
    step: timedelta
    made_at: datetime
    orders: Sequence[Order]
    on: Mapping[str, Sequence[bool]]
    starts: Sequence[StartOrder]

    @classmethod
    def of(cls, plan: Plan) -> Self:
        on = {name: each.on for name, each in plan.schedule.thermal.items()}
        made_at = plan.ran_at + timedelta(seconds=plan.seconds)
        return cls(plan.start, plan.step, made_at, orders_of(plan), on, plan.conditions.orders)

    @property
    def takes_over(self) -> datetime:
        return max(self.start, self.made_at)

    def agrees(self, order: Order, instant: datetime) -> bool:
        on, step = self.on.get(order.unit, ()), (instant - self.start) // self.step
        return (step < len(on) and bool(on[step])) == (order.action == "start")


def _called_off(plan: PlanCommitment, following: PlanCommitment) -> Iterator[GivenOrder]:
    """The starts that had been ordered, and that the following plan no longer waits for."""
    at, kept = following.takes_over, {(each.unit, each.order_by) for each in following.starts}
    for start in plan.starts:
        is_on = any(following.on.get(start.unit, ())[:1])
        if (
            start.order_by < at < start.online_at
            and not is_on
            and (start.unit, start.order_by) not in kept
        ):
            yield GivenOrder(start.unit, "order", 0.0, start.order_by, at + CALL_OFF_TIME, at)


def given_orders(plans: Sequence[PlanCommitment]) -> Iterator[GivenOrder]:
    """The plans come in the order in which they were made."""
    standing: dict[tuple[str, str, datetime], datetime] = {}
    for index, plan in enumerate(plans):
        later = plans[index + 1 :]
        if later and plan.takes_over < later[0].takes_over:
            yield from _called_off(plan, later[0])
        for order in plan.orders:
            begins = plan.start + order.step * plan.step
            due = max(begins, plan.made_at)
            if order.action == "out" or any(each.takes_over <= due for each in later):
                continue
            until = max(begins + plan.step, due + ORDER_TIME)
            reversals = (
                each.takes_over
                for each in later
                if each.takes_over < until
                and plan.agrees(order, each.takes_over)
                and not each.agrees(order, each.takes_over)
            )
            first_due = standing.setdefault(key := (order.unit, order.action, begins), due)
            if withdrawn_at := min(reversals, default=None):
                until = withdrawn_at + ORDER_TIME
                del standing[key]
            yield GivenOrder(
                order.unit, order.action, order.power_mw, due, until, withdrawn_at, first_due
            )
