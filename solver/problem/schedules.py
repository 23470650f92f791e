"""Turns a candidate back into a schedule of its case."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import Any

import numpy as np

from solver.model.case import Case
from solver.model.schedule import ByName, Schedule, StoragePlan, UnitPlan
from solver.model.storage import Storage
from solver.problem.arrays import Floats, by_step
from solver.problem.candidate import Candidate
from solver.problem.infeeds import renewable_groups
from solver.problem.problem import Problem
from solver.problem.starts import trajectories_mw
from solver.problem.tables import generation_mw


def to_schedule(case: Case, problem: Problem, candidate: Candidate) -> Schedule:
    power_mw = candidate.power_mw + trajectories_mw(problem.fleet, candidate.on)
    solutions = zip(case.units, candidate.on.tolist(), power_mw.tolist(), strict=True)
    non_thermal = candidate.non_thermal
    missed = _by_name(problem, problem.requirements.shortfalls(candidate.missed))
    short_mw = {"load": candidate.unserved_mw} | missed | {"surplus": candidate.surplus_mw}
    for rule in (rule for rule in case.rules if rule.name in missed):
        short_mw[rule.name] = np.zeros(case.steps)
        last_steps = [end - 1 for _, end in rule.spans(case.steps)]
        np.maximum.at(short_mw[rule.name], last_steps, missed[rule.name])
    duals = {} if candidate.row_prices is None else _by_name(problem, candidate.row_prices)
    groups = len(renewable_groups(case))
    farm_mw, trade_mw, link_mw = np.split(
        non_thermal.infeed_mw, [groups, groups + len(case.trades)]
    )
    storage = zip(case.storage, non_thermal.storage_mw.tolist(), strict=True)
    prices = None if candidate.prices is None else candidate.prices / case.step_h
    schedule = Schedule(
        cost=candidate.cost,
        thermal={unit.name: UnitPlan(tuple(on), tuple(mw)) for unit, on, mw in solutions},
        renewable_mw=_named(case.renewables, _shared_out(case, farm_mw)),
        shortfall_mw={
            kind: tuple(mw.round(6).tolist()) for kind, mw in short_mw.items() if mw.any()
        },
        storage={store.name: _storage_plan(store, mw, case.step_h) for store, mw in storage},
        trade_mw=_named(case.trades, trade_mw),
        price=() if prices is None else tuple(_system_prices(problem, prices).tolist()),
    )
    for rule in case.rules:
        if rule.windows is not None and rule.name in duals:
            duals[rule.name] *= case.step_h  # Unlike a step's, a window's price is not for an hour.
    duals = {name: values / case.step_h for name, values in duals.items()}
    schedule = replace(
        schedule,
        reserve_mw=_awards(case, problem, non_thermal.award_mw),
        reserve_price=_of(case.reserve_products, duals),
        rule_price=_of(case.rules, duals),
        rule_shortfall=_of(case.rules, {name: each for name, each in missed.items() if each.any()}),
    )
    if not (case.network and problem.grid):
        return schedule
    buses, lacking_mw = case.network.buses, non_thermal.imbalance_mw
    imbalances = {} if lacking_mw is None else _named(buses, lacking_mw)
    flow_mw = problem.grid.flows_mw(generation_mw(problem, power_mw, non_thermal))
    return replace(
        schedule,
        link_mw=_named(case.network.links, link_mw),
        flow_mw=_named(case.network.lines, flow_mw.round(4)),
        bus_imbalance_mw={bus: mw for bus, mw in imbalances.items() if any(mw)},
        bus_price={} if prices is None else _named(buses, prices.round(4)),
    )


def _by_name(problem: Problem, by_row: Floats) -> dict[str, Floats]:
    """For each requirement, the sum over its limits in each step or window."""
    totals: dict[str, Floats] = {}
    for requirement, rows, _ in problem.requirements.limits:
        totals[requirement.name] = totals.get(requirement.name, 0.0) + by_row[rows]
    return totals


def _of(members: Iterable[Any], table: dict[str, Floats]) -> dict[str, tuple[float, ...]]:
    names = (member.name for member in members if member.name in table)
    return {name: tuple((table[name].round(6) + 0.0).tolist()) for name in names}


def _awards(case: Case, problem: Problem, award_mw: Floats | None) -> dict[str, ByName]:
    """By product, the providers that hold any."""
    totals: list[dict[str, Floats]] = [{} for _ in case.reserve_products]
    for award, mw in enumerate(() if award_mw is None else award_mw * (award_mw > 1e-9)):
        own, name = totals[problem.products.product[award]], problem.products.provider_name[award]
        own[name] = own.get(name, 0.0) + mw
    return {
        product.name: {name: tuple(mw.tolist()) for name, mw in own.items() if mw.any()}
        for product, own in zip(case.reserve_products, totals, strict=True)
    }


def _named(members: Iterable[Any], table: Floats) -> dict[str, tuple[float, ...]]:
    rows = (table + 0.0).tolist()  # Adding zero drops the sign of -0.
    return {member.name: tuple(row) for member, row in zip(members, rows, strict=True)}


def _storage_plan(store: Storage, power_mw: Sequence[float], step_h: float) -> StoragePlan:
    def after(level_mwh: float, step: int) -> float:
        level_mwh = store.level_after(level_mwh, power_mw[step], step, step_h)
        return min(max(level_mwh, store.min_mwh), store.capacity_mwh)  # Only rounding is cut.

    _, *levels_mwh = accumulate(range(len(power_mw)), after, initial=store.initial_mwh)
    return StoragePlan(tuple(mw + 0.0 for mw in power_mw), tuple(levels_mwh))


def _system_prices(problem: Problem, bus_prices: Floats) -> Floats:
    weights = problem.grid.load_mw.clip(min=1e-9) if problem.grid else None
    return np.average(bus_prices, axis=0, weights=weights).round(6) + 0.0


def _shared_out(case: Case, group_mw: Floats) -> Floats:
    """Each farm of a group gives up the same share of what it could give above its minimum."""
    low_mw = by_step([farm.min_mw for farm in case.renewables], case.steps)
    high_mw = by_step([farm.max_mw for farm in case.renewables], case.steps)
    used_mw = high_mw.copy()
    for farms, total_mw in zip(renewable_groups(case).values(), group_mw, strict=True):
        free_mw = high_mw[farms] - low_mw[farms]
        curtailed = (high_mw[farms].sum(axis=0) - total_mw) / free_mw.sum(axis=0).clip(min=1e-12)
        used_mw[farms] -= curtailed * free_mw
    return used_mw.clip(low_mw, high_mw)
