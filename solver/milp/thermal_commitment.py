"""On, start and stop variables, with minimum times and start costs."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from solver.milp.algebra import Linear
from solver.milp.program import Program
from solver.problem.arrays import Flags, Floats, Ints, earlier
from solver.problem.costs import switching_costs
from solver.problem.thermal import FleetArrays, running_up


class Commitment(NamedTuple):
    """By unit and step. `stop` marks the first step off; `cost` is that of starts and stops."""

    on: Linear
    start: Linear
    stop: Linear
    cost: Linear


def add_commitment(
    program: Program, fleet: FleetArrays, surely_on: Flags, maybe_on: Flags
) -> Commitment:
    """The commitment is free where `maybe_on` holds and `surely_on` does not."""
    surely_before, maybe_before = earlier(surely_on, fleet.was_on), earlier(maybe_on, fleet.was_on)
    can_start = fleet.notice_steps.min(axis=1, keepdims=True) <= fleet.lead_steps
    can_start = (can_start | fleet.may_first_start) & (fleet.start_mw >= fleet.min_mw)[:, None]
    can_stop = (fleet.stop_mw >= fleet.min_mw)[:, None] | fleet.out
    can_stop[:, 0] = True  # `must_on` has judged that from the initial output.
    on = program.variables(surely_on, maybe_on, whole=True)
    start = program.variables(surely_on & ~maybe_before, maybe_on & ~surely_before & can_start)
    stop = program.variables(surely_before & ~maybe_on, maybe_before & ~surely_on & can_stop)
    was_on = earlier(np.zeros(surely_on.shape), fleet.was_on)
    program.equal(on - on.shifted(1) - was_on, start - stop)
    if not on.cell.size:
        return Commitment(on, start, stop, Linear.of(switching_costs(fleet, surely_on)))
    _add_minimum_times(program, fleet, on, start, stop)
    _add_notice(program, fleet, start, stop)
    stop_cost = stop * (fleet.stop_cost[:, None] * ~fleet.out)
    return Commitment(on, start, stop, _add_start_costs(program, fleet, start, stop) + stop_cost)


def _add_notice(program: Program, fleet: FleetArrays, start: Linear, stop: Linear) -> None:
    """No start is the first since a stop after which it would need more notice than it has."""
    steps, may_stop = fleet.out.shape[1], program.highest(stop) > 0
    is_doubtful = fleet.notice_steps.max(axis=1, keepdims=True) > fleet.lead_steps
    is_doubtful |= ~fleet.may_first_start & ~fleet.was_on[:, None]
    rows = []  # for each: the unit's first cell, the step of the stop or -1, and that of the start
    for unit, step in np.argwhere(is_doubtful & (program.highest(start) > 0)).tolist():
        stops = np.flatnonzero(may_stop[unit, : max(step + 1 - fleet.min_down_steps[unit], 0)])
        barred = stops[fleet.notice_steps[unit, step - stops] > fleet.lead_steps[unit, step]]
        is_first_barred = not (fleet.was_on[unit] or fleet.may_first_start[unit, step])
        rows += [(unit * steps, at, step) for at in [*barred, *[-1] * is_first_barred]]
    if not rows:
        return
    of_starts, of_stops = (sparse.lil_array((len(rows), fleet.out.size)) for _ in "ab")
    for row, (cell, stopped, step) in enumerate(rows):
        of_starts[row, cell + stopped + 1 : cell + step + 1] = [*[-1] * (step - stopped - 1), 1]
        of_stops[row, cell + max(stopped, 0)] = stopped >= 0
    both = start.flat().combined(of_starts.tocsc()) + stop.flat().combined(of_stops.tocsc())
    program.at_most(both, np.array([stopped >= 0 for _, stopped, _ in rows], float))


def _add_minimum_times(
    program: Program, fleet: FleetArrays, on: Linear, start: Linear, stop: Linear
) -> None:
    """Equations (15) and (16), in the form of Rajan and Takriti (2005)."""
    steps = np.arange(fleet.out.shape[1])
    since_outage_steps = steps - np.maximum.accumulate(np.where(fleet.out, steps, -1), axis=1)
    up_window_steps = np.minimum(fleet.min_up_steps[:, None], since_outage_steps)
    down_window_steps = np.broadcast_to(fleet.min_down_steps[:, None], fleet.out.shape)
    program.at_most(_recent(start, up_window_steps), on)
    program.at_most(_recent(stop, down_window_steps), -on + 1.0)


def rested(program: Program, fleet: FleetArrays, commitment: Commitment) -> Linear:
    """By unit and step: off, long enough since any stop, and not in a run-up."""
    stands_by = (fleet.standby_mw + fleet.quick_mw).any(axis=1)
    window_steps = np.broadcast_to((fleet.rest_steps * stands_by)[:, None], fleet.out.shape)
    ready = 1.0 - commitment.on - _recent(commitment.stop, window_steps)
    runs_up = fleet.run_up_mw.any(axis=1, keepdims=True) & (fleet.standby_mw + fleet.quick_mw > 0)
    if not runs_up.any():
        return ready
    least = program.variables(0.0, runs_up)
    program.at_most(least, ready, runs_up)
    program.at_most(least, 1.0 - running_up(fleet, commitment.start, Linear.shifted), runs_up)
    return least + ready * ~runs_up


def _recent(events: Linear, window_steps: Ints) -> Linear:
    terms = [
        events.shifted(age) * (window_steps > age) for age in range(max(window_steps.max(), 1))
    ]
    return Linear.total(terms)


def _add_start_costs(program: Program, fleet: FleetArrays, start: Linear, stop: Linear) -> Linear:
    """Every start is cold, less a rebate if it is matched with a recent stop.

    This is the matching form of Knueven, Ostrowski and Watson (2020).
    """
    shape = fleet.out.shape
    # A start that gets cheaper with time off is priced at its cheapest: still a lower bound.
    cost, fuel = _least_from_here(fleet.start_cost), _least_from_here(fleet.start_fuel)
    coldest = cost[:, -1:] + fuel[:, -1:] * fleet.fuel_price
    first = np.where(fleet.was_on[:, None], coldest, fleet.first_start_cost)
    cold = np.maximum(coldest, first)
    may_start, may_stop = program.highest(start) > 0, program.highest(stop) > 0
    unit, step = np.nonzero(may_start)
    stop_step = np.arange(shape[1])
    off_steps = step[:, None] - stop_step
    at = unit[:, None], off_steps.clip(min=0)
    rebate = cold[unit, step, None] - cost[at] - fuel[at] * fleet.fuel_price[unit, step, None]
    pair, stop_step = np.nonzero(
        (off_steps >= fleet.min_down_steps[unit, None]) & may_stop[unit] & (rebate > 0)
    )
    match = program.variables(0.0, np.ones(len(pair)))
    start_cell = unit[pair] * shape[1] + step[pair]
    first_match = program.variables(0.0, may_start & (first < cold))
    program.at_most(match.gathered(start_cell, shape) + first_match, start)
    program.at_most(match.gathered(unit[pair] * shape[1] + stop_step, shape), stop)
    first_starts = Linear(
        np.zeros(shape[0]), first_match.cell // shape[1], first_match.column, first_match.weight
    )
    program.at_most(first_starts, np.ones(shape[0]))
    rebates = (match * rebate[pair, stop_step]).gathered(start_cell, shape)
    return start * cold - rebates - first_match * (cold - first)


def _least_from_here(costs: Floats) -> Floats:
    return np.minimum.accumulate(costs[:, ::-1], axis=1)[:, ::-1]
