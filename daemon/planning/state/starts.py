"""Orders that stand, laid over a run's case, and the orders of the plan that comes of it."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime

from daemon.common.clock import HOUR, MINUTE
from daemon.planning.site import PlantFiles
from daemon.planning.state.carry import State
from daemon.planning.state.instructions import held_unit, steps_held_off
from daemon.records.orders import OrderStatus, StartOrder
from solver import Case, Schedule, ThermalUnit
from solver.model.unit_rules import best_commitment, start_lead_h


def with_orders(case: Case, plant: PlantFiles, state: State, start: datetime) -> Case:
    """Notice counts from now. An order that an outage or an instruction bars is left out."""
    off, units = steps_held_off(case, plant, state, start), []
    step, elapsed_h = case.step_minutes * MINUTE, (state.now - start) / HOUR
    for unit in case.units:
        unit = replace(unit, run_down_left_mw=state.run_down_mw.get(unit.name, ()))
        if elapsed_h and (notice_h := _notice_by_tier(unit, case)) and any(notice_h):
            unit = with_notice(unit, [hours and hours + elapsed_h for hours in notice_h])
            if state.plant_status.switched.get(unit.name):
                unit = replace(unit, ordered_start_h=0)
        orders = [each for each in state.plant_status.orders if each.unit == unit.name]
        while orders and not _is_spared(orders[0], unit, plant, state, case):
            del orders[0]
        due = [max(0, math.ceil((order.online_at - start) / step)) for order in orders]
        while due:
            if ordered := _ordered(unit, case, due.pop(0), off.get(unit.name, ())):
                unit = _with_further_orders(ordered, case, due)
                break
        units.append(unit)
    return replace(case, units=tuple(units))


def with_notice(unit: ThermalUnit, notice_h: Sequence[float]) -> ThermalUnit:
    tiers = (replace(t, notice_h=h) for t, h in zip(unit.start_tiers, notice_h, strict=True))
    return replace(unit, start_tiers=tuple(tiers))


def without_barred_orders(case: Case) -> Case:
    units = (
        unit
        if unit.ordered_start_h is None or _commitment(unit, case)
        else replace(unit, ordered_start_h=None)
        for unit in case.units
    )
    return replace(case, units=tuple(units))


def _notice_by_tier(unit: ThermalUnit, case: Case) -> list[float]:
    return [max(tier.notice_h, len(unit.run_up_mw) * case.step_h) for tier in unit.start_tiers]


def _is_spared(
    order: StartOrder, unit: ThermalUnit, plant: PlantFiles, state: State, case: Case
) -> bool:
    """Whether no outage has cut its run-up short. The case knows only of those that are to come."""
    began = order.online_at - len(unit.run_up_mw) * case.step_minutes * MINUTE
    return not any(
        each.unit == unit.name and each.available_mw < unit.min_mw
        for each in plant.outages
        if began < state.now and each.overlaps(began, state.now)
    )


def _commitment(unit: ThermalUnit, case: Case, off: Collection[int] = ()) -> Sequence[bool] | None:
    return best_commitment(unit, case.step_h, case.steps, lambda step, on: on and step in off)


def _ordered(unit: ThermalUnit, case: Case, due: int, off: Collection[int]) -> ThermalUnit | None:
    """The unit with its start in the first step from `due` that its own rules allow."""
    if due >= case.steps:
        return replace(unit, ordered_start_h=due * case.step_h)
    if any(map(unit.is_out, range(max(0, due - len(unit.run_up_mw)), due + 1))):
        return None
    for step in range(due, case.steps):
        must_run = tuple(at >= step and unit.must_run_in(at) for at in range(case.steps))
        ordered = replace(
            unit, ordered_start_h=step * case.step_h, must_run=any(must_run) and must_run
        )
        if start_lead_h(ordered, step, case.step_h) >= 0 and (
            on := _commitment(ordered, case, off)
        ):
            return None if any(on[at] for at in off if at >= step) else ordered
    return None


def _with_further_orders(unit: ThermalUnit, case: Case, due: Sequence[int]) -> ThermalUnit:
    """A case holds one order for a unit. Further ones are held as by instructions.

    That takes a shorter notice, so the unit stays on for as long as another start could use it.
    """
    if not (due := [step for step in due if 0 < step < case.steps]):
        return unit
    step_h, last = case.step_h, due[-1]
    later = range(last + 1, case.steps)
    too_soon = [at for at in later if unit.notice_h((at - last - 1) * step_h, step_h) > at * step_h]
    unit = with_notice(unit, [min(hours, due[0] * step_h) for hours in _notice_by_tier(unit, case)])
    on = {*due, *range(last, max(too_soon, default=0))}
    return held_unit(unit, case, on, [step - 1 for step in due])


def orders_of(
    case: Case, schedule: Schedule, plant: PlantFiles, state: State, start: datetime
) -> tuple[StartOrder, ...]:
    """Each start of a plan, with the time of its order, earliest first."""
    fleet = {unit.name: unit for unit in plant.units}
    found = (
        order
        for unit in case.units
        for order in _unit_orders(unit, fleet, schedule, case, state, start)
    )
    return tuple(sorted(found, key=lambda order: (order.order_by, order.online_at)))


def _unit_orders(
    unit: ThermalUnit,
    fleet: Mapping[str, ThermalUnit],
    schedule: Schedule,
    case: Case,
    state: State,
    start: datetime,
) -> Iterator[StartOrder]:
    step_h, length = case.step_h, case.step_minutes * MINUTE
    first = unit.ordered_step(step_h)
    standing = [each for each in state.plant_status.orders if each.unit == unit.name]
    on = (unit.initial.on, *schedule.thermal[unit.name].on)
    off_h = 0 if unit.initial.on else unit.initial.held_h
    for step in range(case.steps):
        if on[step + 1] and not on[step]:
            online_at = start + step * length
            due = [each for each in standing if each.online_at <= online_at]
            standing = standing[len(due) :]
            if (
                due
                and first is not None
                and (step == first or online_at - due[-1].online_at < length)
            ):
                yield replace(due[-1], online_at=online_at)
            else:
                order_by = online_at - round(60 * fleet[unit.name].notice_h(off_h, step_h)) * MINUTE
                status: OrderStatus = "ordered" if order_by < start + state.binding else "planned"
                yield StartOrder(
                    unit=unit.name, order_by=order_by, online_at=online_at, status=status
                )
        off_h = 0 if on[step + 1] else off_h + step_h
    yield from (each for each in standing if each.online_at > start + (case.steps - 1) * length)
