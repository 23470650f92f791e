"""A stored plan's case with a change that somebody supposes, and the best plan for it."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from daemon.common.clock import iso
from daemon.common.errors import UsageError
from daemon.config import Config
from daemon.planning.case.network import warn_of_unguarded_losses
from daemon.planning.state import warn
from daemon.planning.state.instructions import held_unit
from daemon.planning.state.restrictions import limited
from daemon.planning.state.starts import with_notice, without_barred_orders
from daemon.plant.outages import limits_by_name
from daemon.questions.alternative import as_alternative, best_alternative
from daemon.questions.changed_rules import RuleChanges, following_load, with_changed_rules
from daemon.records.plan import Plan
from daemon.records.plant_status import Instruction
from daemon.warnings import WarningCollector
from solver import Case, Renewable, Settings, ThermalUnit, validate, value_at
from solver.model.series import Series


@dataclass(frozen=True, kw_only=True)
class WhatIfChange:
    """It holds in `steps` alone, but for notice. `limits_mw` is by name, and 0 for an outage."""

    steps: range
    limits_mw: Mapping[str, float] = field(default_factory=dict)
    held_on: Sequence[str] = ()
    rules: RuleChanges = field(default_factory=RuleChanges)
    load_scale: float = 1.0
    wind_scale: float = 1.0
    ignores_notice: bool = False


def names_in(case: Case) -> list[str]:
    """All that can be taken out."""
    names = [resource.name for resource in case.resources]
    if network := case.network:
        names += [line.name for line in network.lines] + [link.name for link in network.links]
    return list(dict.fromkeys(names))


def what_if(plan: Plan, config: Config, change: WhatIfChange, settings: Settings) -> Plan:
    case = changed_case(plan, config, change)
    only_restricts = change.load_scale == change.wind_scale == 1 and not change.ignores_notice
    if only_restricts and not change.rules and not validate(case, plan.schedule):
        other = as_alternative(plan, case, plan.schedule)
    else:
        other = best_alternative(plan, case, settings)
    warnings = WarningCollector()
    for name in change.held_on:
        if off := sum(not other.schedule.thermal[name].on[step] for step in change.steps):
            warnings.add("what_if_not_on", name, magnitude=off, steps=off)
    if not change.ignores_notice:
        ordered = {unit.name for unit in plan.case.units if unit.ordered_start_h is not None}
        given = (each for each in plan.conditions.orders if each.status != "planned")
        warn.of_orders(warnings, (each for each in given if each.unit in ordered), case, plan.start)
    warn.of_instructions(warnings, _broken_instructions(plan, other))
    warn_of_unguarded_losses(warnings, case, plan.start)
    return replace(other, warning_records=warnings.records)


def _broken_instructions(plan: Plan, other: Plan) -> Iterator[Instruction]:
    """Those that the stored plan keeps in some step in which the other does not."""
    for order in plan.conditions.instructions:
        if order.unit in plan.schedule.thermal:
            before, after = (each.schedule.thermal[order.unit].on for each in (plan, other))
            steps = order.steps(plan.start, plan.step, plan.case.steps)
            if missed := [step for step in steps if before[step] == order.on != after[step]]:
                when = f"{iso(plan.time_of(missed[0]))} to {iso(plan.time_of(missed[-1] + 1))}"
                purpose = f", although it is held for {order.reason}" if order.reason else ""
                yield replace(order, cause=f"this change rules it out{purpose} ({when})")


def changed_case(plan: Plan, config: Config, change: WhatIfChange) -> Case:
    def by_step(inside: float, outside: float) -> list[float]:
        return [inside if step in change.steps else outside for step in range(plan.case.steps)]

    case = plan.case
    if change.ignores_notice:
        case = replace(case, units=tuple(map(_without_notice, case.units)))
    if change.load_scale != 1:
        case = _with_load(case, by_step(change.load_scale, 1.0), config.reserve.load_share)
        case = following_load(plan, case, config)
    if change.rules:
        case = with_changed_rules(plan, case, change.rules, change.steps)
    if change.wind_scale != 1:
        capacities_mw = {farm.name: farm.capacity_mw for farm in config.wind_farm}
        case = _with_wind(case, by_step(change.wind_scale, 1.0), capacities_mw)
        derates = (outage for outage in plan.conditions.outages if outage.unit in capacities_mw)
        case = limited(case, limits_by_name(derates, plan.start, plan.step, case.steps))
    limits_mw = {name: by_step(mw, math.inf) for name, mw in change.limits_mw.items()}
    case = without_barred_orders(limited(case, limits_mw))
    units = (
        held_unit(unit, case, change.steps) if unit.name in change.held_on else unit
        for unit in case.units
    )
    return replace(case, units=tuple(units))


def _without_notice(unit: ThermalUnit) -> ThermalUnit:
    """A run-up is notice too."""
    unit = with_notice(unit, [0.0] * len(unit.start_tiers))
    return replace(unit, ordered_start_h=None, run_up_mw=())


def _scaled(series: Series, scales: Sequence[float]) -> tuple[float, ...]:
    return tuple(value_at(series, step) * scale for step, scale in enumerate(scales))


def _with_load(case: Case, scales: Sequence[float], reserve_share: float) -> Case:
    load_mw, network = _scaled(case.load_mw, scales), case.network
    reserve_mw = (
        max(0.0, mw + reserve_share * (max(0.0, new_mw) - max(0.0, old_mw)))
        for mw, new_mw, old_mw in zip(case.reserve_mw, load_mw, case.load_mw, strict=True)
    )
    if network:
        buses = (replace(bus, load_mw=_scaled(bus.load_mw, scales)) for bus in network.buses)
        network = replace(network, buses=tuple(buses))
    return replace(case, load_mw=load_mw, reserve_mw=tuple(reserve_mw), network=network)


def _with_wind(case: Case, scales: Sequence[float], capacities_mw: Mapping[str, float]) -> Case:
    if not any(farm.is_wind for farm in case.renewables):
        raise UsageError("--wind-scale: the plan has no wind farm")

    def scaled(farm: Renewable) -> Renewable:
        capacity_mw = max(capacities_mw.get(farm.name, math.inf), *farm.max_mw)
        return replace(
            farm, max_mw=tuple(min(capacity_mw, mw) for mw in _scaled(farm.max_mw, scales))
        )

    return replace(
        case,
        renewables=tuple(scaled(farm) if farm.is_wind else farm for farm in case.renewables),
        hedge=tuple(replace(b, firm_wind_mw=_scaled(b.firm_wind_mw, scales)) for b in case.hedge),
    )
