"""Storage in a program."""

from typing import NamedTuple

import numpy as np

from solver.milp.algebra import Linear
from solver.milp.part import Part, Window, share_of_sums
from solver.milp.program import Program
from solver.problem.arrays import Flags, Floats, Ints, earlier
from solver.problem.problem import Problem
from solver.problem.quantities import BELOW_END, DOWN, POWER, UP
from solver.problem.storage import StorageArrays, follow_levels, storage_reserves_mw

_SLACK = 1e-5


class StorageVariables(NamedTuple):
    """By store and step. `waste` is what a program could throw away and a real store could not."""

    part: Part
    power: Linear
    down: Linear
    waste: Linear
    level: Linear

    def simultaneous(self, storage: StorageArrays, columns: Floats) -> Ints:
        """The storage-steps that waste energy, of the stores that would otherwise be too full."""
        wished_mw = self.power.value(columns)
        power_mw, level_mwh = follow_levels(storage, wished_mw)
        _, down_mw = storage_reserves_mw(storage, power_mw, level_mwh)
        matters = (power_mw > wished_mw + _SLACK) | (down_mw < self.down.value(columns) - _SLACK)
        drift_mwh = level_mwh - self.level.value(columns)
        wastes = drift_mwh > earlier(drift_mwh, 0.0) * storage.kept + _SLACK / 10
        wastes |= power_mw > wished_mw + _SLACK
        return np.flatnonzero(wastes & matters.any(axis=1, keepdims=True))


def add_storage(
    program: Program, problem: Problem, near_mw: Floats, window: Window, choices: Ints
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

    power, held = given - taken, window.checked * 1.0
    up = program.variables(0.0, storage.up_cap_mw[:, None] * held * (UP in weights))
    program.at_most(up + power, storage.discharge_mw, up.varies())
    program.at_most(up, level * storage.up_per_mwh[:, None], up.varies())
    down = program.variables(0.0, storage.down_cap_mw[:, None] * held * (DOWN in weights))
    program.at_most(down - power, storage.charge_mw, down.varies())
    program.at_most(down, (span_mwh - level) * storage.down_per_mwh[:, None], down.varies())
    below = program.variables(0.0, storage.wanted_mwh)
    program.at_most(storage.wanted_mwh - level, below)
    part = Part(
        share_of_sums(weights, {POWER: power, UP: up, DOWN: down, BELOW_END: below}),
        objective=(given * storage.discharge_cost[:, None]).summed(),
        put_in=[(power, storage.bus)],
    )
    return StorageVariables(part, power, down, taken + spilt, level)


def _add_choices(
    program: Program,
    storage: StorageArrays,
    chosen: Flags,
    given: Linear,
    taken: Linear,
    spilt: Linear,
    level: Linear,
) -> None:
    """A store either charges or discharges, and spills only when it is full."""
    both = chosen & (storage.charge_mw > 0) & (storage.discharge_mw > 0)
    charges = program.variables(0.0, both, whole=True, by_unit=False)
    program.at_most(taken, charges * storage.charge_mw, both)
    program.at_most(given, (1.0 - charges) * storage.discharge_mw, both)
    spills = chosen & (storage.inflow_mwh > 0)
    is_full = program.variables(0.0, spills, whole=True, by_unit=False)
    program.at_most(spilt, is_full * storage.inflow_mwh, spills)
    program.at_most(is_full * storage.span_mwh[:, None], level, spills)
