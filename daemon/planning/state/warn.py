"""The warnings and notes about the state that a plan starts from."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import datetime

from daemon.common.clock import HOUR, iso
from daemon.common.names import MAX_NAMES
from daemon.planning.site import PlantFiles
from daemon.planning.state.history import ResourceHistory
from daemon.planning.state.past import Past
from daemon.plant.telemetry import ReadingFault, Telemetry
from daemon.records.orders import StartOrder
from daemon.records.plant_status import Instruction, Measured, OffPlan
from daemon.warnings import WarningCollector
from solver import Case, ThermalUnit, UnitState

_EXAMPLES = 3


def of_fleet_changes(warnings: WarningCollector, plant: PlantFiles, past: Past) -> None:
    if (plan := past.before or past.replaced) is None:
        return
    earlier = [*plan.schedule.thermal, *plan.schedule.storage]
    names = plant.resources.present_names(earlier)
    kept = set(names.values())
    if added := [unit.name for unit in plant.units if unit.name not in kept]:
        warnings.add("units_added", names=added)
    if removed := [name for name in earlier if name not in names]:
        warnings.add("units_perhaps_renamed" if added else "units_removed", names=removed)


def of_missed_outages(warnings: WarningCollector, history: Iterable[ResourceHistory]) -> None:
    """Outages that are over, and that the plan of their time took no account of."""
    missed = [
        own.resource.name
        for own in history
        for outage in own.outages
        if (before := own.planned_history.before)
        and outage.has_ended(own.planned_history.start)
        and (asked := before.setpoint(before.plan.step_at(outage.start)))
        and abs(asked.power_mw) > outage.available_mw + 1e-3
    ]
    if missed:
        warnings.add("outage_missed", names=list(dict.fromkeys(missed)))


def of_corrections(
    warnings: WarningCollector,
    units: Iterable[ThermalUnit],
    states: Mapping[str, UnitState],
    unseen: Mapping[str, UnitState],
    moved_mwh: Mapping[str, float],
    step_h: float,
) -> None:
    """The readings that are no cause for a warning, and can still change the new plan.

    `unseen` has the states that units would have had without their readings.
    """
    found = []
    for unit in (unit for unit in units if unit.name in unseen):
        state, planned = states[unit.name], unseen[unit.name]
        ramp_mw = min(unit.ramp_up_mw, unit.ramp_down_mw) * step_h
        is_bound = ramp_mw < unit.max_mw - unit.min_mw or unit.stop_limit_mw < unit.max_mw
        if (state.on, state.held_h) != (planned.on, planned.held_h):
            found.append(f"{unit.name} {'on' if state.on else 'off'} for {state.held_h:.3g} h")
        elif is_bound and abs(state.power_mw - planned.power_mw) > 1e-3:
            found.append(f"{unit.name} at {state.power_mw:.4g} MW, not {planned.power_mw:.4g}")
    found += [
        f"{name} with {abs(mwh):.4g} MWh {'more' if mwh > 0 else 'less'} than planned"
        for name, mwh in moved_mwh.items()
        if abs(mwh) > 0.01
    ]
    if found:
        warnings.add("state_corrected", examples=_few(found, MAX_NAMES))


def of_bad_readings(
    warnings: WarningCollector, telemetry: Telemetry | None, faults: Sequence[ReadingFault]
) -> None:
    if bad := [fault.text for fault in faults if fault.kind != "future"]:
        were, examples = "reading was" if len(bad) == 1 else "readings were", _few(bad, _EXAMPLES)
        warnings.add("bad_readings", count=len(bad), readings_were=were, examples=examples)
    if future := [fault.text for fault in faults if fault.kind == "future"]:
        warnings.add("future_readings", examples=_few(future, 1))
    if telemetry and telemetry.unknown_units:
        warnings.add("unknown_meters", names=telemetry.unknown_units)


def of_bare_levels(warnings: WarningCollector, history: Iterable[ResourceHistory]) -> None:
    for own in history:
        if own.levels and own.levels[-1].may_be_share and (mwh := own.levels[-1].energy_mwh):
            percent = 100 * mwh / own.resource.capacity_mwh
            warnings.add("level_unit_unclear", own.resource.name, percent=percent, level_mwh=mwh)


def of_off_plan(
    warnings: WarningCollector, found: Iterable[OffPlan], orders: Iterable[StartOrder]
) -> None:
    """A late order has a warning of its own, once a plan has found its new time."""
    late = {order.unit for order in orders if order.was_due}
    for each in (each for each in found if each.name not in late):
        is_counted_on = each.kind == "stopped" and each.until is None
        code = "off_plan_restart" if is_counted_on else f"off_plan_{each.kind}"
        if each.is_late_start:
            code = "late_start_counted_on" if is_counted_on else "late_start"
        warnings.add(
            code,
            each.name,
            start=each.since,
            end=each.until,
            magnitude=abs(each.measured_mw - each.planned_mw),
            planned_mw=each.planned_mw,
            measured_mw=each.measured_mw,
        )


def of_orders(
    warnings: WarningCollector, standing: Iterable[StartOrder], case: Case, start: datetime
) -> None:
    ordered_h = {unit.name: unit.ordered_start_h for unit in case.units}
    for order in standing:
        if (hours := ordered_h[order.unit]) is None:
            warnings.add("order_called_off", order.unit, start=order.was_due or order.online_at)
        elif order.was_due:
            warnings.add("order_late", order.unit, start=order.was_due, end=start + hours * HOUR)


def of_silence(
    warnings: WarningCollector,
    telemetry: Telemetry | None,
    is_quiet: bool | None,
    silent: Sequence[Measured],
) -> None:
    for name, cause in telemetry.links_down.items() if telemetry else ():
        warnings.add("telemetry_link_down", name, cause=cause)
    if telemetry and telemetry.problem:
        warnings.add("telemetry_unreadable", cause=telemetry.problem)
    elif is_quiet:
        newest = max((each.time for each in silent), default=None)
        since = f"since {iso(newest)}" if newest else "that is recent"
        warnings.add("telemetry_quiet", start=newest, since=since)
    else:
        for each in (each for each in silent if each.planned_mw):
            warnings.add("meter_quiet", each.name, start=each.time)


def of_unsound_meters(
    warnings: WarningCollector, telemetry: Telemetry, unmeasured: Collection[str], since: datetime
) -> None:
    """A meter that has been wrong from the start, as one in kW is, never goes quiet."""
    recent = (each for each in telemetry.faults if each.time and each.time >= since)
    causes = {each.resource: each.text for each in recent if each.resource in unmeasured}
    for name, cause in causes.items():
        warnings.add("telemetry_unsound", name, cause=cause)


def of_instructions(warnings: WarningCollector, instructions: Iterable[Instruction]) -> None:
    for each in (each for each in instructions if not each.followed):
        warnings.add(
            "instruction_not_followed",
            each.unit,
            start=each.start,
            end=each.end,
            status=each.state,
            row=each.row,
            cause=each.cause,
            origin=f"Entered by {each.user}" if each.user else f"Row {each.row}",
        )


def _few(texts: Sequence[str], most: int) -> str:
    return "; ".join(texts[:most]) + f"; and {len(texts) - most:,} more" * (len(texts) > most)
