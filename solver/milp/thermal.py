"""Thermal units in a program: their commitment and their output."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from solver.milp.algebra import Linear
from solver.milp.part import Part, Window, share_of_sums
from solver.milp.pieces import Pieces, cost_pieces
from solver.milp.products import Awards
from solver.milp.program import Program
from solver.milp.thermal_commitment import add_commitment, rested
from solver.milp.thermal_output import Output, add_output
from solver.problem.arrays import Flags, Floats, earlier
from solver.problem.candidate import NEGLIGIBLE_MW, Candidate
from solver.problem.costs import fuel_burnt
from solver.problem.problem import Problem
from solver.problem.quantities import DOWN, FUEL, ON, POWER, QUICK_START, STANDBY, START, STOP, UP
from solver.problem.starts import trajectories
from solver.problem.thermal import idle_supplies_mw


class UnitVariables(NamedTuple):
    """The expressions have a row for each unit in `rows`; the others stay off."""

    part: Part
    rows: Flags
    on: Linear
    power: Linear

    def values(self, problem: Problem, columns: Floats) -> tuple[Flags, Floats]:
        on, power_mw = np.zeros(problem.shape, bool), np.zeros(problem.shape)
        on[self.rows], power_mw[self.rows] = self.on.value(columns) > 0.5, self.power.value(columns)
        return on, np.clip(power_mw, problem.fleet.min_mw[:, None], problem.fleet.upper_mw)


def add_units(
    program: Program,
    problem: Problem,
    awards: Awards,
    near: Candidate,
    rows: Flags,
    free: Flags,
    window: Window,
    spread: float | None,
) -> UnitVariables:
    fleet, copies = problem.fleet.take(rows), program.copies
    on, free, power_mw = near.on[rows], free[rows], near.power_mw[rows]
    drops = on & (earlier(power_mw, 0.0) - power_mw > fleet.ramp_down_mw[:, None] + NEGLIGIBLE_MW)
    known_drops = drops if spread and near.is_valid else None
    commitment = add_commitment(program, fleet, on & ~free, on | free)
    pieces, needed = cost_pieces(fleet, power_mw, spread), problem.system.needed.copy()
    # A provider's whole room is found first. Its cap holds only for what the awards leave.
    providers = {side: awards.providers(("units", side), len(rows))[rows] for side in (UP, DOWN)}
    caps_mw = {UP: fleet.up_cap_mw * needed[UP], DOWN: fleet.down_cap_mw * needed[DOWN]}
    up_mw, down_mw = (
        np.where(providers[s], fleet.max_mw - fleet.min_mw, caps_mw[s]) for s in caps_mw
    )
    needed[[UP, DOWN]] |= providers[UP].any(), providers[DOWN].any()
    uncapped = fleet._replace(up_cap_mw=up_mw, down_cap_mw=down_mw)
    output = add_output(
        program, uncapped, commitment, pieces, needed, known_drops, window, power_mw
    )
    power, ready = output.supplies[POWER], rested(program, fleet, commitment)
    quantities = dict(enumerate(output.supplies))
    for side in (side for side in (UP, DOWN) if providers[side].any()):
        awards.only_while(("units", side), commitment.on, rows)
        left = awards.left_of(("units", side), quantities[side], rows)
        binds = (providers[side] & (caps_mw[side] < fleet.max_mw - fleet.min_mw))[:, None]
        held = program.variables(0.0, caps_mw[side][:, None] * binds * window.checked)
        program.at_most(held, left, held.varies())
        quantities[side] = held + left * ~binds
    if problem.requirements.sums.needs("units", FUEL):
        quantities[FUEL] = _add_fuel(program, problem, rows, commitment.on, pieces, output)
    quantities |= {ON: commitment.on, START: commitment.start, STOP: commitment.stop}
    if fleet.has_trajectories:
        quantities[POWER] += trajectories(fleet, commitment.start, commitment.stop, Linear.shifted)
    awards.only_while(("units", STANDBY), ready, rows)
    standby = awards.left_of(("units", STANDBY), ready * fleet.standby_mw, rows)
    quantities |= {STANDBY: standby, QUICK_START: ready * fleet.quick_mw}
    objective = (output.fuel_cost + commitment.cost + commitment.on * fleet.on_bias) * copies
    sums = _share_of_sums(problem, rows, quantities, grouped=bool(np.ndim(copies)))
    part = Part(sums, objective.summed(), [(quantities[POWER] * copies, fleet.bus)])
    return UnitVariables(part, rows, commitment.on, power)


def _add_fuel(
    program: Program, problem: Problem, rows: Flags, on: Linear, pieces: Pieces, output: Output
) -> Linear:
    """Where a rule asks for more fuel, the pieces must fill in order, or steep ones would first."""
    requirements, widths_mw = problem.requirements, np.diff(pieces.edge_mw, axis=0)
    by_sum = requirements.matrix.data, requirements.matrix.tocoo().col // problem.shape[1]
    weights = requirements.sums.weights["units"][FUEL].tocoo()
    signs = set(zip(np.sign(by_sum[0]).tolist(), by_sum[1].tolist(), strict=True))
    entries = zip(np.sign(weights.data).tolist(), weights.row.tolist(), weights.col, strict=True)
    wanted = [unit for sign, number, unit in entries if (sign, number) in signs]
    is_wanted = np.isin(np.flatnonzero(rows), wanted)[:, None]
    for number, piece in enumerate(output.pieces[:-1] if is_wanted.any() else ()):
        above = Linear.total(output.pieces[number + 1 :])
        has_choice = is_wanted & piece.varies() & above.varies()
        is_full = program.variables(0.0, has_choice, whole=True, by_unit=False)
        program.at_most(is_full * widths_mw[number], piece, has_choice)
        program.at_most(above, is_full * widths_mw[number + 1 :].sum(axis=0), has_choice)
    sloped = (piece * slope for piece, slope in zip(output.pieces, pieces.curve_slope, strict=True))
    curve = Linear.total([on * pieces.base_curve, *sloped])
    return fuel_burnt(problem.fleet.take(rows), curve, output.supplies[POWER])


def _share_of_sums(
    problem: Problem, rows: Flags, quantities: dict[int, Linear], grouped: bool
) -> list[Linear]:
    """A unit that has no row is off all day, or if `grouped` does as the first of its like."""
    weights, count = problem.requirements.sums.weights["units"], problem.shape[0]
    if rows.all():
        return share_of_sums(weights, quantities)
    stand_in = problem.first_identical if grouped else np.arange(count)
    units = np.flatnonzero(rows[stand_in])
    places = units, (np.cumsum(rows) - 1)[stand_in[units]]
    by_row = sparse.csc_array((np.ones(len(units)), places), (count, rows.sum()))
    sums = share_of_sums({q: matrix @ by_row for q, matrix in weights.items()}, quantities)
    if not grouped and weights.keys() & {STANDBY, QUICK_START}:
        idle = idle_supplies_mw(problem.fleet, np.zeros(problem.shape, np.bool_))
        sums += (Linear.of(weights[q] @ (idle[q] * ~rows[:, None])) for q in idle if q in weights)
    return sums
