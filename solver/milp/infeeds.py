"""Renewables, trades and links in a program."""

import numpy as np

from solver.milp.algebra import Linear
from solver.milp.part import Part, Window
from solver.milp.program import Program
from solver.problem.arrays import Floats
from solver.problem.infeeds import NO_BUS, Infeeds
from solver.problem.services import Totals


def add_infeeds(
    program: Program, infeeds: Infeeds, near_mw: Floats, window: Window
) -> tuple[Part, Linear]:
    """Equation (21). A sale never earns more than a purchase costs, so none does both at once."""
    low_mw, high_mw = np.where(window.moving, [infeeds.low_mw, infeeds.high_mw], near_mw)
    kinked = infeeds.buy_price > infeeds.sell_price
    sold = program.variables(low_mw.clip(max=0.0) * kinked, high_mw.clip(max=0.0) * kinked)
    bought = program.variables(
        *(np.where(kinked, mw.clip(min=0.0), mw) for mw in (low_mw, high_mw))
    )
    power = bought + sold
    part = Part(
        Totals(
            energy=(power * (infeeds.from_bus == NO_BUS)[:, None]).summed(),
            wind=(power * infeeds.is_wind[:, None]).summed(),
        ),
        objective=(bought * infeeds.buy_price + sold * infeeds.sell_price).summed(),
        put_in=[(power, infeeds.bus), (-power, infeeds.from_bus)],
        trips=[power * infeeds.can_trip[:, None]],
    )
    return part, power
