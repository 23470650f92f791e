"""The orders that stand as a run begins, and the run-downs that are under way.

The plant follows the plan in force, so an order whose time has come counts as given, whether or
not any run was made since. An operator's changes come in `PlantFiles.order_changes`.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime, timedelta

from daemon.common.clock import HOUR
from daemon.planning.state.history import ResourceHistory
from daemon.planning.state.past import INSTANT
from daemon.planning.state.screening import has_no_output
from daemon.records.orders import OrderChange, StartOrder
from daemon.records.plant_status import OffPlan
from solver import ThermalUnit, UnitState


def standing_orders(
    unit: ThermalUnit,
    own: ResourceHistory,
    state: UnitState,
    stopped: OffPlan | None,
    changes: Iterable[OrderChange],
    step: timedelta,
) -> list[StartOrder]:
    """The unit's starts that have been ordered and not yet made, earliest first."""
    history = own.planned_history
    start, now = history.start, history.now
    if (in_force := history.in_force(now)) is None:
        return []
    given = [
        replace(order, status="late" if order.was_due else "ordered")
        for order in in_force.orders
        if order.has_notice
        and (order.order_by < now or (order.order_by == now and history.is_under_way))
    ]
    orders = [order for order in given if order.online_at >= start]
    run_up = len(unit.run_up_mw) * step
    if state.on and orders:
        asked = history.asked(now)
        is_new = state.held_h * HOUR <= start - orders[0].order_by + step
        if orders[0].online_at <= now or (is_new and asked and not asked.on):
            del orders[0]  # It has come, perhaps early.
    elif stopped and not state.on:
        due = [order for order in given if order.online_at - run_up <= stopped.since]
        orders = [order for order in orders if order not in due]
        if stopped.is_late_start and due:
            expected = stopped.until + run_up if stopped.until else now
            orders.insert(0, _postponed(due[-1], expected))
    for change in sorted(changes, key=lambda change: change.made_at):
        if change.unit == unit.name and (change.run is None or change.run > in_force.plan.id):
            orders = changed_orders(orders, change)
    return orders


def changed_orders(orders: list[StartOrder], change: OrderChange) -> list[StartOrder]:
    """A unit's orders after an operator has called off the first, or given it a new time."""
    if not orders or orders[0].order_by > change.made_at:
        return orders
    if change.online_at is None:
        return orders[1:]
    moved = _postponed(orders[0], change.online_at)
    return [replace(moved, online_at=change.online_at, retimed_at=change.made_at), *orders[1:]]


def _postponed(order: StartOrder, online_at: datetime) -> StartOrder:
    if online_at <= order.online_at:
        return order
    was_due = order.was_due or order.online_at
    return replace(order, online_at=online_at, status="late", was_due=was_due)


def with_new_time(found: OffPlan, own: ResourceHistory, changes: Iterable[OrderChange]) -> OffPlan:
    """A late unit is left out for a while, unless an operator has since said when it will come."""
    in_force = own.planned_history.in_force(own.planned_history.now)
    told = [each.made_at for each in changes if each.unit == found.name and each.online_at]
    told += [each.retimed_at for each in (in_force.orders if in_force else ()) if each.retimed_at]
    is_answered = found.is_late_start and any(time >= found.since for time in told)
    return replace(found, until=None) if is_answered else found


def run_down_left_mw(
    unit: ThermalUnit, own: ResourceHistory, state: UnitState, step: timedelta
) -> tuple[float, ...]:
    """Only a planned stop has a run-down. An outage ends it, and so does a meter at zero."""
    history = own.planned_history
    asked, stop = history.asked(history.now), history.start - state.held_h * HOUR
    if state.on or not unit.run_down_mw or asked is None or asked.on or not asked.power_mw:
        return ()
    is_out = any(
        each.overlaps(stop, history.now + INSTANT) and own.resource.is_stopped_at(each.available_mw)
        for each in own.outages
    )
    last = own.readings[-1] if own.readings and not own.exact else None
    if is_out or (last and last.time > stop and has_no_output(last, own.resource, asked)):
        return ()
    return unit.run_down_mw[math.ceil(state.held_h * HOUR / step) :]
