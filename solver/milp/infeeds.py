"""Renewables, trades and links in a program."""

import numpy as np

from solver.milp.algebra import Linear
from solver.milp.part import Part, Window, share_of_sums
from solver.milp.products import Awards
from solver.milp.program import Program
from solver.problem.arrays import Floats
from solver.problem.problem import Problem
from solver.problem.quantities import DOWN, POWER, UP


def add_infeeds(
    program: Program, problem: Problem, awards: Awards, near_mw: Floats, window: Window
) -> tuple[Part, Linear]:
    """Equation (21). A sale never earns more than a purchase costs, so none does both at once."""
    infeeds = problem.infeeds
    low_mw, high_mw = np.where(window.moving, [infeeds.low_mw, infeeds.high_mw], near_mw)
    kinked = infeeds.buy_price > infeeds.sell_price
    sold = program.variables(low_mw.clip(max=0.0) * kinked, high_mw.clip(max=0.0) * kinked)
    bought = program.variables(
        *(np.where(kinked, mw.clip(min=0.0), mw) for mw in (low_mw, high_mw))
    )
    power = bought + sold
    awards.left_of(("infeeds", UP), infeeds.high_mw - power)
    awards.left_of(("infeeds", DOWN), power - infeeds.low_mw)
    part = Part(
        share_of_sums(problem.requirements.sums.weights["infeeds"], {POWER: power}),
        objective=(bought * infeeds.buy_price + sold * infeeds.sell_price).summed(),
        put_in=[(power, infeeds.bus), (-power, infeeds.from_bus)],
    )
    return part, power
