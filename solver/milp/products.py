"""Reserve products in a program."""

from typing import NamedTuple

import numpy as np

from solver.milp.algebra import Linear
from solver.milp.part import Part, Window, share_of_sums
from solver.milp.program import Program
from solver.problem.arrays import Flags, Floats
from solver.problem.problem import Problem
from solver.problem.products import Products, Room, RoomUse
from solver.problem.quantities import DOWN, POWER, STANDBY, UP


class Awards(NamedTuple):
    """`held` is by award and step."""

    program: Program
    products: Products
    held: Linear
    checked: Flags
    part: Part

    def left_of(self, name: Room, room: Linear, rows: Flags | None = None) -> Linear:
        """Keep the awards within a room, which is given for some rows, and return what is left."""
        if (use := self._use(name, rows)) is None:
            return room
        used = self.held.taken(use.award) * use.weight[:, None]
        taken = (used * use.exclusive[:, None]).placed(use.resource, len(room.constant))
        self.program.at_most(taken, room, self.checked & taken.varies())
        left, shared = room - taken, ~use.exclusive
        if shared.any():
            used = used.taken(np.flatnonzero(shared))
            self.program.at_most(
                used, left.taken(use.resource[shared]), self.checked & used.varies()
            )
        return left

    def only_while(self, name: Room, status: Linear, rows: Flags) -> None:
        """The room implies this. It is for the relaxation, where a part of a unit runs."""
        if (use := self._use(name, rows)) is not None:
            status = status.taken(use.resource)
            most = status * self.products.max_mw[use.award]
            self.program.at_most(self.held.taken(use.award), most, self.checked & status.varies())

    def providers(self, name: Room, count: int) -> Flags:
        use = self.products.uses.get(name)
        return np.isin(np.arange(count), use.resource if use else ())

    def _use(self, name: Room, rows: Flags | None) -> RoomUse | None:
        use = self.products.uses.get(name)
        if use is None or rows is None:
            return use
        use = use.where(rows[use.resource])
        return (
            use._replace(resource=(np.cumsum(rows) - 1)[use.resource]) if len(use.award) else None
        )


def add_awards(
    program: Program, problem: Problem, near_mw: Floats | None, window: Window, maybe_on: Flags,
    maybe_off: Flags,
) -> Awards:  # fmt: skip
    products, weights = problem.products, problem.requirements.sums.weights
    most_mw = products.max_mw.copy()
    for room, is_possible in ((UP, maybe_on), (DOWN, maybe_on), (STANDBY, maybe_off)):
        if use := products.uses.get(("units", room)):
            most_mw[use.award] *= is_possible[use.resource]
    held = program.variables(0.0, most_mw * window.checked)
    if near_mw is not None:
        held += near_mw * ~window.checked
    sold = program.variables(0.0, products.sell_max_mw * (products.sell_price > 0) * window.checked)
    sums = share_of_sums(weights["awards"], {POWER: held})
    sums += share_of_sums(weights["sales"], {POWER: sold})
    objective = (held * products.price).summed() - (sold * products.sell_price).summed()
    return Awards(program, products, held, window.checked, Part(sums, objective, []))
