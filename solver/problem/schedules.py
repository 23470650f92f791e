"""Turns a candidate back into a schedule of its case."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import Any

import numpy as np

from solver.model.case import Case
from solver.model.schedule import Schedule, StoragePlan, UnitPlan
from solver.model.storage import Storage
from solver.problem.arrays import Floats, by_step
from solver.problem.candidate import Candidate, generation_mw
from solver.problem.infeeds import renewable_groups
from solver.problem.problem import Problem
from solver.problem.starts import trajectories_mw


def to_schedule(case: Case, problem: Problem, candidate: Candidate) -> Schedule:
    power_mw = candidate.power_mw + trajectories_mw(problem.fleet, candidate.on)
    solutions = zip(case.units, candidate.on.tolist(), power_mw.tolist(), strict=True)
    non_thermal, short_mw = candidate.non_thermal, {"load": candidate.unserved_mw}
    for requirement, rows, _ in problem.requirements.limits:
        short_mw[requirement.name] = short_mw.get(requirement.name, 0.0) + candidate.missed[rows]
    short_mw["surplus"] = candidate.surplus_mw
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
