"""Every quantity of every resource in a schedule, for the requirements to add up."""

from typing import Any, NamedTuple

import numpy as np

from solver.model.series import TOLERANCE_MWH
from solver.problem.arrays import Flags, Floats, earlier
from solver.problem.costs import curve_costs, fuel_burnt
from solver.problem.infeeds import NO_BUS
from solver.problem.problem import Problem
from solver.problem.products import SPACE, STORED, Room
from solver.problem.quantities import (
    BELOW_END,
    DOWN,
    FUEL,
    INERTIA,
    LEVEL,
    ON,
    POWER,
    STANDBY,
    START,
    STOP,
    UP,
    Kind,
)
from solver.problem.starts import trajectories_mw
from solver.problem.sums import Tables
from solver.problem.thermal import idle_supplies_mw, rooms_mw


class NonThermal(NamedTuple):
    """By row and step, the power of all that is not a thermal unit."""

    infeed_mw: Floats
    storage_mw: Floats
    imbalance_mw: Floats | None = None  # by bus: load shed, less output dumped
    award_mw: Floats | None = None  # of reserve products, which units hold too

    @staticmethod
    def of_wind(wind_mw: Floats) -> "NonThermal":
        return NonThermal(wind_mw[None].copy(), np.zeros((0, len(wind_mw))))


def quantity_tables(
    problem: Problem, on: Flags, power_mw: Floats, non_thermal: NonThermal, level_mwh: Floats
) -> Tables:
    """The awards are cut back to fit, and reserve is what the exclusive ones leave."""
    fleet, storage, infeeds, sums = (
        problem.fleet,
        problem.storage,
        problem.infeeds,
        problem.requirements.sums,
    )
    infeed_mw, storage_mw, before = (
        non_thermal.infeed_mw,
        non_thermal.storage_mw,
        earlier(on, fleet.was_on),
    )
    units: dict[int, Any] = dict(enumerate(rooms_mw(fleet, on, power_mw))) | idle_supplies_mw(
        fleet, on
    )
    units |= {ON: on, START: on & ~before, STOP: before & ~on}
    units[POWER] += trajectories_mw(fleet, on)
    if sums.needs("units", FUEL):
        units[FUEL] = fuel_burnt(fleet, curve_costs(fleet, power_mw), power_mw) * on
    rooms: dict[Room, Floats] = {("units", room): units[room] for room in (UP, DOWN, STANDBY)}
    rooms["infeeds", UP], rooms["infeeds", DOWN] = (
        infeeds.high_mw - infeed_mw,
        infeed_mw - infeeds.low_mw,
    )
    rooms["storage", UP], rooms["storage", DOWN] = (
        storage.discharge_mw - storage_mw,
        storage.charge_mw + storage_mw,
    )
    rooms["storage", STORED], rooms["storage", SPACE] = (
        level_mwh,
        storage.span_mwh[:, None] - level_mwh,
    )
    award_mw = problem.products.fitted(non_thermal.award_mw, rooms)
    units[STANDBY] = rooms["units", STANDBY]
    below_mwh = storage.wanted_mwh - level_mwh
    stored = {
        POWER: storage_mw,
        INERTIA: storage.inertia,
        BELOW_END: below_mwh * (below_mwh > TOLERANCE_MWH / 10),
        LEVEL: level_mwh + storage.least_mwh[:, None],
    }
    for side, energy, per_mwh, unit_cap_mw, storage_cap_mw in (
        (UP, STORED, storage.up_per_mwh, fleet.up_cap_mw, storage.up_cap_mw),
        (DOWN, SPACE, storage.down_per_mwh, fleet.down_cap_mw, storage.down_cap_mw),
    ):
        units[side] = np.minimum(rooms["units", side], unit_cap_mw[:, None])
        lasting_mw = np.minimum(rooms["storage", side], rooms["storage", energy] * per_mwh[:, None])
        stored[side] = lasting_mw.clip(0.0, storage_cap_mw[:, None])
    tables: dict[Kind, dict[int, Any]] = {
        "units": units,
        "infeeds": {POWER: infeed_mw},
        "storage": stored,
        "awards": {POWER: award_mw},
        "sales": {
            POWER: problem.products.sold_mw(award_mw, infeed_mw[infeeds.is_wind].sum(axis=0))
        },
    }
    if problem.grid and sums.needs("lines", POWER):
        tables["lines"] = {
            POWER: problem.grid.flows_mw(generation_mw(problem, units[POWER], non_thermal))
        }
    return tables


def generation_mw(problem: Problem, power_mw: Floats, non_thermal: NonThermal) -> Floats:
    """By bus and step, all that is put in before the load."""
    assert problem.grid
    infeeds, total_mw = problem.infeeds, np.zeros_like(problem.grid.load_mw)
    links = infeeds.from_bus != NO_BUS
    np.add.at(total_mw, problem.fleet.bus, power_mw)
    np.add.at(total_mw, infeeds.bus, non_thermal.infeed_mw)
    np.add.at(total_mw, infeeds.from_bus[links], -non_thermal.infeed_mw[links])
    np.add.at(total_mw, problem.storage.bus, non_thermal.storage_mw)
    return total_mw if non_thermal.imbalance_mw is None else total_mw + non_thermal.imbalance_mw
