"""Output and reserve variables of units, in the tight form of Knueven and others (2020)."""

from typing import NamedTuple

import numpy as np

from solver.milp.algebra import Linear
from solver.milp.part import Window
from solver.milp.pieces import Pieces
from solver.milp.program import Program
from solver.milp.thermal_commitment import Commitment
from solver.problem.arrays import Flags, Floats, earlier
from solver.problem.quantities import DOWN, FALL, RISE, UP
from solver.problem.thermal import FleetArrays


class Output(NamedTuple):
    """By unit and step. `supplies` has one entry for each service."""

    supplies: list[Linear]
    fuel_cost: Linear
    pieces: list[Linear]  # the output in each piece of the curve


class _Limits:
    """Upper limits on output above the minimum, which starts and stops pull down."""

    def __init__(
        self, program: Program, fleet: FleetArrays, commitment: Commitment, checked: Flags
    ) -> None:
        self.program, self.fleet = program, fleet
        self.may_hold = program.highest(commitment.on) * checked
        self.on, self.start = commitment.on, commitment.start
        self.stop = commitment.stop * ~fleet.out
        self.stops_next = self.stop.shifted(-1)
        low_mw = fleet.min_mw[:, None]
        self.range_mw = fleet.upper_mw - low_mw
        self.start_mw = (fleet.start_mw[:, None] - low_mw).clip(min=0)
        self.stop_mw = (fleet.stop_mw[:, None] - low_mw).clip(min=0)
        self.stop_ceiling_mw = (fleet.stop_ceiling_mw[:, None] - low_mw).clip(min=0)
        # Outages and derates cut minimum up times and ramps short.
        regular = (fleet.upper_mw == fleet.max_mw[:, None]).all(axis=1) & ~fleet.out.any(axis=1)
        self.sure_up_steps = np.where(regular, fleet.min_up_steps, 1)[:, None]
        may_do_both = program.highest(self.start) * program.highest(self.stops_next) > 0
        self.brief = (self.sure_up_steps == 1) & may_do_both

    def slice(
        self, from_mw: Floats | float, to_mw: Floats, stop_mw: Floats
    ) -> tuple[Linear, Linear]:
        """The limit on one slice of output, and a second one for runs of a single step."""
        width_mw = to_mw - from_mw
        at_start = width_mw - np.clip(self.start_mw - from_mw, 0, width_mw)
        at_stop = width_mw - np.clip(stop_mw - from_mw, 0, width_mw)
        overlap = np.minimum(at_start, at_stop) * self.brief
        both = self.on * width_mw - self.start * at_start - self.stops_next * at_stop
        return both + self.stops_next * overlap, both + self.start * overlap

    def require(
        self, used: Linear, limits: tuple[Linear, Linear], where: Flags | bool = True
    ) -> None:
        self.program.at_most(used, limits[0], where)
        if self.brief.any():
            differs = (limits[0] - limits[1]) * self.brief
            self.program.at_most(used, limits[1], where & differs.varies())

    def approach(self, event: Linear, direction: int, first_mw: Floats, ramp_mw: Floats) -> Linear:
        """The range lost after a start (direction 1) or before a stop (direction -1)."""
        lost = event * 0.0
        for age in range(1, int(self.sure_up_steps.max()) - 1):
            cut_mw = (self.range_mw - first_mw - age * ramp_mw[:, None]).clip(min=0)
            cut_mw *= age < self.sure_up_steps - 1
            if not cut_mw.any():
                break
            lost += event.shifted(direction * age) * cut_mw
        return lost


def add_output(
    program: Program,
    fleet: FleetArrays,
    commitment: Commitment,
    pieces: Pieces,
    needed: Flags,
    drops: Flags | None,
    window: Window,
    near_mw: Floats,
) -> Output:
    """`drops` says where a derate overrides ramp-down; None leaves that to the solver."""
    limits = _Limits(program, fleet, commitment, window.checked)
    on, maybe_on = commitment.on, program.highest(commitment.on)
    above_min, fuel_cost, by_piece = on * 0.0, on * pieces.base_cost, []
    for from_mw, to_mw, slope in zip(
        pieces.edge_mw, pieces.edge_mw[1:], pieces.slope, strict=False
    ):
        limit = limits.slice(from_mw, to_mw, limits.stop_mw)
        most_mw = np.minimum((to_mw - from_mw) * maybe_on, program.highest(limit[0]))
        kept_mw = np.clip(near_mw - fleet.min_mw[:, None] - from_mw, 0.0, to_mw - from_mw)
        piece = program.variables(
            kept_mw * ~window.moving, np.where(window.moving, most_mw, kept_mw)
        )
        limits.require(piece, limit)
        by_piece.append(piece)
        above_min, fuel_cost = above_min + piece, fuel_cost + piece * slope
    up_reserve = _add_up_limits(limits, above_min, bool(needed[UP]))
    _add_ramp_down(limits, above_min, drops)
    supplies = [on * fleet.min_mw[:, None] + above_min, up_reserve]
    for service, room, cap_mw in (
        (DOWN, above_min, fleet.down_cap_mw),
        (FALL, above_min, fleet.ramp_down_mw),
        (RISE, on * limits.range_mw - above_min, fleet.ramp_up_mw),
    ):
        supplies.append(_capped(limits, room, cap_mw) if needed[service] else on * 0.0)
    return Output([*supplies, on * fleet.inertia[:, None]], fuel_cost, by_piece)


def _capped(limits: _Limits, room: Linear, cap_mw: Floats) -> Linear:
    """Equations (9) to (11): the lesser of a unit's room and its cap."""
    program, binds = limits.program, cap_mw[:, None] < limits.range_mw
    held = program.variables(0.0, cap_mw[:, None] * binds * limits.may_hold)
    program.at_most(held, room, binds)
    program.at_most(held, limits.on * cap_mw[:, None])
    return held + room * ~binds


def _add_up_limits(limits: _Limits, above_min: Linear, reserve_needed: bool) -> Linear:
    """Equations (8) and (13). Returns the up reserve."""
    program, fleet, on = limits.program, limits.fleet, limits.on
    ramp_mw = earlier(
        fleet.ramp_up_mw[:, None] + 0 * limits.range_mw, fleet.first_ceiling_mw - fleet.min_mw
    )
    ramp_binds = ramp_mw < limits.range_mw
    ramp_binds[:, 0] &= fleet.was_on
    cap_mw = fleet.up_cap_mw[:, None] * reserve_needed
    ceiling, other = limits.slice(0.0, limits.range_mw, limits.stop_ceiling_mw)
    ceiling -= limits.approach(limits.start, 1, limits.start_mw, fleet.ramp_up_mw)
    # Where one limit alone applies, the reserve is the room below it and needs no variable.
    plain = ~ramp_binds & (cap_mw >= limits.range_mw) & ~((ceiling - other) * limits.brief).varies()
    plain &= (fleet.ramp_up_mw >= fleet.max_mw - fleet.min_mw)[:, None]
    reserve = program.variables(0.0, cap_mw * ~plain * limits.may_hold)
    program.at_most(reserve, on * cap_mw, cap_mw < limits.range_mw)
    limits.require(above_min + reserve, (ceiling, other), ~plain)
    reach = above_min.shifted(1) + on * ramp_mw - limits.start * (ramp_mw - limits.start_mw)
    program.at_most(above_min + reserve, reach, ramp_binds)
    return reserve + (ceiling - above_min) * plain


def _add_ramp_down(limits: _Limits, above_min: Linear, drops: Flags | None) -> None:
    """Equation (14)."""
    program, fleet, on = limits.program, limits.fleet, limits.on
    first_floor_mw = earlier(
        0 * limits.range_mw, (fleet.first_floor_mw - fleet.min_mw) * fleet.was_on
    )
    program.at_most(on * first_floor_mw, above_min, first_floor_mw > 0)
    ramp_mw, before_mw = fleet.ramp_down_mw[:, None], earlier(limits.range_mw, 0.0)
    binds = (ramp_mw < before_mw) & ~fleet.out
    overshoot_mw = (before_mw - ramp_mw - limits.range_mw).clip(min=0) * binds
    may_drop = (overshoot_mw > 0) & (program.highest(on) > 0)
    if drops is None:
        drop = program.variables(0.0, may_drop, whole=True)
    else:
        drop = Linear.of(may_drop & drops)
    program.at_most(drop * limits.range_mw, above_min, may_drop)
    program.at_most(drop, on)
    allowed = on.shifted(1) * ramp_mw - limits.stop * (ramp_mw - limits.stop_mw)
    program.at_most(above_min.shifted(1) - above_min, allowed + drop * overshoot_mw, binds)
    slowing = limits.approach(limits.stops_next, -1, limits.stop_mw, fleet.ramp_down_mw)
    ceiling, _ = limits.slice(0.0, limits.range_mw, limits.stop_mw)
    program.at_most(above_min, ceiling - slowing, slowing.varies())
