"""Small seeded cases that mix every rule of the model."""

import math
import random

from solver import (
    Case,
    PiecewiseCost,
    QuadraticCost,
    Renewable,
    StartTier,
    ThermalUnit,
    UnitState,
    WindReserve,
)


def random_case(seed, *, units=None, hours=None, costs=("linear", "piecewise", "quadratic")):
    dice = random.Random(seed)
    hours = hours or dice.randint(1, 6)
    fleet = tuple(
        _unit(dice, f"G{number}", hours, dice.choice(costs))
        for number in range(units or dice.randint(1, 4))
    )
    capacity_mw = sum(unit.max_mw for unit in fleet)
    level = dice.uniform(0.3, 0.7)
    load_mw = tuple(round(capacity_mw * (level + dice.uniform(-0.2, 0.2))) for _ in range(hours))
    wind_share = dice.choice([0, 0.2, 0.6, 2])
    farms = tuple(
        Renewable(
            f"W{number}",
            (0.0,) * hours,
            tuple(round(mw * wind_share * dice.random()) for mw in load_mw),
        )
        for number in range(dice.randint(1, 2) if wind_share else 0)
    )
    models = [WindReserve(), WindReserve(), WindReserve(0.2)]
    models += [WindReserve(0.1, 0.001)] * ("quadratic" in costs)
    reserve_share = dice.choice([0, 0.05, 0.1])
    return Case(
        load_mw=load_mw,
        reserve_mw=tuple(mw * reserve_share for mw in load_mw),
        units=fleet,
        renewables=farms,
        wind_reserve_up=dice.choice(models),
        wind_reserve_down=dice.choice(models),
        wind_fluctuation_limit=dice.random() < 0.3,
        initial_wind_mw=dice.choice([None, 0.0, 20.0]),
    )


def _unit(dice, name, hours, kind):
    min_mw = dice.choice([0, 10, 20, 40])
    max_mw = min_mw + dice.choice([0, 40, 60, 80, 120, 160]) or 50

    def sometimes(chance, *values):
        return dice.choice(values) if dice.random() < chance else math.inf

    on = dice.random() < 0.65
    levels_mw = [max_mw] * 5 + [0, (min_mw + max_mw) / 2, min_mw]
    hot = dice.choice([0, 50, 200])
    return ThermalUnit(
        name=name,
        min_mw=min_mw,
        max_mw=max_mw,
        cost=_cost(dice, kind, min_mw, max_mw),
        initial=UnitState(on, dice.randint(1, 5), dice.uniform(min_mw, max_mw) if on else 0.0),
        start_tiers=(StartTier(1, hot), StartTier(dice.randint(2, 5), hot + dice.choice([0, 150]))),
        min_up_h=dice.choice([1, 1, 2, 3, 8]),
        min_down_h=dice.choice([1, 1, 2, 3, 8]),
        ramp_up_mw=sometimes(0.5, 15, 35, 70),
        ramp_down_mw=sometimes(0.5, 15, 35, 70),
        start_limit_mw=sometimes(0.4, min_mw, min_mw + 25),
        stop_limit_mw=sometimes(0.4, min_mw, min_mw + 25),
        reserve_up_max_mw=sometimes(0.3, 10, 30),
        reserve_down_max_mw=sometimes(0.3, 10, 30),
        must_run=dice.random() < 0.12,
        available_mw=tuple(dice.choices(levels_mw, k=hours)) if dice.random() < 0.25 else None,
    )


def _cost(dice, kind, min_mw, max_mw):
    price, standing = dice.uniform(10, 40), dice.uniform(0, 200)
    if kind == "linear":
        return QuadraticCost(0.0, price, standing)
    if kind == "quadratic":
        return QuadraticCost(dice.uniform(0.001, 0.05), price, standing)
    if kind == "valve":
        return QuadraticCost(0.01, price, standing, dice.uniform(20, 200), dice.uniform(0.04, 0.1))
    middle_mw = dice.uniform(min_mw, max_mw)
    middle = standing + price * middle_mw
    steeper = dice.uniform(0.3, 0.9) if kind == "concave" else dice.uniform(1, 2)
    top = middle + price * steeper * (max_mw - middle_mw)
    return PiecewiseCost(((min_mw, standing + price * min_mw), (middle_mw, middle), (max_mw, top)))
