"""Storage in a program."""

from typing import NamedTuple

import numpy as np

from solver.milp.algebra import Linear
from solver.milp.part import Part, Window, share_of_sums
from solver.milp.products import Awards
from solver.milp.program import Program
from solver.problem.arrays import Flags, Floats, Ints, earlier
from solver.problem.problem import Problem
from solver.problem.products import SPACE, STORED
from solver.problem.quantities import BELOW_END, DOWN, INERTIA, LEVEL, POWER, UP
from solver.problem.storage import StorageArrays, follow_levels, storage_reserves_mw

_SLACK = 1e-5


class StorageVariables(NamedTuple):
    """By row and step. `waste` is what a program could throw away and real storage could not."""

    part: Part
    power: Linear
    down: Linear
    waste: Linear
    level: Linear
    likes_less: Flags  # by storage: whether a lower level could pay in other ways too

    def simultaneous(self, storage: StorageArrays, columns: Floats) -> Ints:
        """The storage-steps that waste energy, where it would otherwise be too full."""
        wished_mw = self.power.value(columns)
        power_mw, level_mwh = follow_levels(storage, wished_mw)
        _, down_mw = storage_reserves_mw(storage, power_mw, level_mwh)
        matters = (power_mw > wished_mw + _SLACK) | (down_mw < self.down.value(columns) - _SLACK)
        drift_mwh = level_mwh - self.level.value(columns)
        wastes = drift_mwh > earlier(drift_mwh, 0.0) * storage.kept + _SLACK / 10
        wastes |= power_mw > wished_mw + _SLACK
        return np.flatnonzero(wastes & (matters.any(axis=1) | self.likes_less)[:, None])


def add_storage(
    program: Program,
    problem: Problem,
    awards: Awards,
    near_mw: Floats,
    window: Window,
    choices: Ints,
) -> StorageVariables:
    """Outside the window both power and level stay, and so does the reserve that they give."""
    storage, weights = problem.storage, problem.requirements.sums.weights["storage"]
    near_mw, near_mwh = follow_levels(storage, near_mw)
    span_mwh, moving = storage.span_mwh[:, None], window.moving

    def variables(most: Floats, kept: Floats) -> Linear:
        return program.variables(kept * ~moving, np.where(moving, most, kept))

    given = variables(storage.discharge_mw, near_mw.clip(min=0.0))
    taken = variables(storage.charge_mw, -near_mw.clip(max=0.0))
    moves_on = moving & np.append(moving[1:], True)
    level = program.variables(near_mwh * ~moves_on, np.where(moves_on, span_mwh, near_mwh))
    spilt = program.variables(0.0, storage.inflow_mwh * moving)
    before = level.shifted(1) + earlier(np.zeros_like(near_mw), storage.initial_mwh)
    change = taken * storage.stored_per_mw - given * storage.drawn_per_mw
    program.equal(level, before * storage.kept + change + storage.inflow_mwh - spilt, moving)
    chosen = np.zeros(near_mw.shape, np.bool_)
    chosen.flat[choices] = True
    _add_choices(program, storage, chosen & moving, given, taken, spilt, level)

    power = given - taken
    quantities = {
        POWER: power,
        LEVEL: level + storage.least_mwh[:, None],
        INERTIA: Linear.of(storage.inertia),
    }
    for side, room, energy, room_mwh, per_mwh, cap_mw in (
        (UP, storage.discharge_mw - power, STORED, level, storage.up_per_mwh, storage.up_cap_mw),
        (
            DOWN,
            power + storage.charge_mw,
            SPACE,
            span_mwh - level,
            storage.down_per_mwh,
            storage.down_cap_mw,
        ),
    ):
        quantities[side] = held = program.variables(
            0.0, cap_mw[:, None] * window.checked * (side in weights)
        )
        program.at_most(held, awards.left_of(("storage", side), room), held.varies())
        lasting = awards.left_of(("storage", energy), room_mwh) * per_mwh[:, None]
        program.at_most(held, lasting, held.varies())
    below = program.variables(0.0, storage.wanted_mwh)
    program.at_most(storage.wanted_mwh - level, below)
    at_end = storage.energy_value[:, None] * (np.arange(len(moving)) == len(moving) - 1)
    spent = (storage.initial_mwh[:, None] - level) * at_end
    part = Part(
        share_of_sums(weights, quantities | {BELOW_END: below}),
        objective=(given * storage.discharge_cost[:, None] + spent).summed(),
        put_in=[(power, storage.bus)],
    )
    has_rule = LEVEL in weights or ("storage", SPACE) in problem.products.uses
    likes_less = (storage.energy_value < 0) | has_rule
    return StorageVariables(part, power, quantities[DOWN], taken + spilt, level, likes_less)


def _add_choices(
    program: Program,
    storage: StorageArrays,
    chosen: Flags,
    given: Linear,
    taken: Linear,
    spilt: Linear,
    level: Linear,
) -> None:
    """Storage either charges or discharges, and spills only when it is full."""
    both = chosen & (storage.charge_mw > 0) & (storage.discharge_mw > 0)
    charges = program.variables(0.0, both, whole=True, by_unit=False)
    program.at_most(taken, charges * storage.charge_mw, both)
    program.at_most(given, (1.0 - charges) * storage.discharge_mw, both)
    spills = chosen & (storage.inflow_mwh > 0)
    is_full = program.variables(0.0, spills, whole=True, by_unit=False)
    program.at_most(spilt, is_full * storage.inflow_mwh, spills)
    program.at_most(is_full * storage.span_mwh[:, None], level, spills)
