"""Small seeded cases with every kind of resource, at a random step, and on a random grid."""

import math
import random
from dataclasses import replace

from solver import (
    Bus,
    Line,
    Link,
    Network,
    Provider,
    Renewable,
    ReserveBlock,
    ReserveProduct,
    Rule,
    Storage,
    Term,
    Trade,
    TripGroup,
)
from solver.model.thermal_checks import start_problems
from tests.solver.random_cases import random_case


def random_plant(seed, *, units=4, steps=6, costs=("linear", "piecewise"), grid=False):
    dice, case = random.Random(seed), random_case(seed, units=units, hours=steps, costs=costs)
    size_mw = max(case.load_mw)

    def series(low, high):
        values = tuple(round(dice.uniform(low, high), 2) for _ in range(steps))
        return dice.choice([values, values[0]])

    def some(make):
        return tuple(make(number) for number in range(dice.choice([0, 1, 1, 2])))

    def unit(plain):
        first = dice.randrange(steps)
        instructed = tuple(first <= step < first + 2 for step in range(steps))
        return replace(
            plain,
            fuel_price=dice.choice([1.0, series(0.5, 2)]),
            variable_cost=dice.choice([0.0, 4.0]),
            inertia=dice.choice([0.0, 1.0, 3.0]),
            standby_mw=dice.choice([0.0, 0.0, plain.max_mw / 2]),
            quick_start=dice.random() < 0.3,
            min_up_h=dice.choice([plain.min_up_h, 0.5]),
            min_down_h=dice.choice([plain.min_down_h, 0.5]),
            must_run=instructed if dice.random() < 0.15 else plain.must_run,
        )

    def storage(number):
        capacity_mwh = size_mw * dice.choice([0.1, 0.5])
        min_mwh = capacity_mwh * dice.choice([0, 0.2])
        return Storage(
            name=f"S{number}",
            charge_mw=dice.choice([0.0, 0.2 * size_mw, series(0, 0.3 * size_mw)]),
            discharge_mw=series(0.05 * size_mw, 0.3 * size_mw),
            capacity_mwh=capacity_mwh,
            min_mwh=min_mwh,
            initial_mwh=dice.choice([min_mwh, capacity_mwh, capacity_mwh / 2]),
            end_mwh=dice.choice([0.0, capacity_mwh / 2]),
            charge_efficiency=dice.choice([1.0, 0.8]),
            discharge_efficiency=dice.choice([1.0, 0.9]),
            self_discharge=dice.choice([0.0, 0.1]),
            inflow_mw=dice.choice([0.0, 0.0, series(0, 0.2 * size_mw)]),
            discharge_cost=dice.choice([0.0, 3.0]),
            reserve_hours=dice.choice([1.0, 0.25]),
            reserve_up_max_mw=dice.choice([math.inf, 5.0]),
        )

    def trade(number):
        price = series(-20, 60)
        lower = tuple(p - 5 for p in price) if isinstance(price, tuple) else price - 5
        low_mw, high_mw = dice.choice([(-0.2, 0.3), (0, 0.5), (0.05, 0.05), (-0.05, -0.05)])
        return Trade(
            name=f"T{number}",
            min_mw=low_mw * size_mw,
            max_mw=high_mw * size_mw,
            buy_price=price,
            sell_price=dice.choice([None, lower]),
            can_trip=dice.random() < 0.5,
        )

    def solar(number):
        most_mw = tuple(round(dice.uniform(0, 0.15 * size_mw)) for _ in range(steps))
        return Renewable(f"P{number}", dice.choice([most_mw, (0.0,) * steps]), most_mw, False)

    fleet = tuple(map(unit, case.units))
    case = replace(
        case,
        step_minutes=dice.choice([5, 10, 15, 20, 30, 60, 60, 60]),
        units=fleet,
        renewables=case.renewables + some(solar),
        storage=some(storage),
        trades=some(trade),
        reserve_down_mw=dice.choice([0.0, 0.0, 0.03 * size_mw]),
        inertia_minimum=dice.choice([0.0, 0.4 * sum(unit.inertia for unit in fleet)]),
        cover_trips=dice.random() < 0.25,
    )
    return _on_a_grid(case, dice) if grid else case


def with_notice(case, seed):
    """Units that need notice, run up and down, cost something to stop, or have been ordered."""
    dice, step_h = random.Random(seed), case.step_h

    def unit(plain):
        room = max(math.ceil(plain.min_down_h / step_h - 1e-9), 1)
        up = dice.randint(0, min(room, 2))
        down = dice.randint(0, min(room - up, 2))
        notices = sorted(step_h * dice.choice([0, 1, 2, 4]) for _ in plain.start_tiers)
        tiers = zip(plain.start_tiers, notices[:: dice.choice([1, 1, 1, -1])], strict=True)
        run_down_mw = tuple(plain.min_mw * dice.random() for _ in range(down))
        held = plain.must_run is not False
        slow = replace(
            plain,
            start_tiers=tuple(replace(tier, notice_h=hours) for tier, hours in tiers),
            run_up_mw=tuple(plain.min_mw * dice.random() for _ in range(up)),
            run_down_mw=run_down_mw,
            run_down_left_mw=() if plain.initial.on or dice.random() < 0.7 else run_down_mw[1:],
            stop_cost=dice.choice([0.0, 120.0]),
        )
        ordered = replace(slow, ordered_start_h=step_h * dice.randrange(case.steps))
        if (
            dice.random() < 0.3
            and not held
            and not any(start_problems(ordered, case.steps, step_h))
        ):
            return ordered
        return plain if held and (plain.available_mw or not plain.initial.on) else slow

    return replace(case, units=tuple(map(unit, case.units)))


def with_rules(case, seed):
    """Rules of every quantity and rank, reserve products, and resources that trip together."""
    dice, steps, size_mw = random.Random(seed), case.steps, max(case.load_mw)
    names = [each.name for each in case.resources]
    branches = (*case.network.lines, *case.network.links) if case.network else ()

    def series(low, high, count=steps):
        values = tuple(round(dice.uniform(low, high), 2) for _ in range(count))
        return dice.choice([values, values[0]])

    def some(members):
        return dice.sample(list(members), dice.randint(1, min(3, len(members))))

    def rule(number):
        quantity, members, size = dice.choice(
            [("power", (*case.resources, *branches), size_mw / 2)] * 2
            + [(name, case.units, 1.5) for name in ("on", "start", "stop")]
            + [("fuel", case.units, 15 * size_mw)]
            + [("energy", case.storage, size_mw / 3)] * bool(case.storage)
        )
        weights = [1.0, 1.0, -0.5, series(0.5, 1.5)]
        terms = tuple(
            Term(each.name, quantity, dice.choice(weights), dice.choice([0, 0, 0, 1]))
            for each in some(members)
        )
        windows = dice.choice([None, None, ((0, steps),), ((0, 1), (0, steps))])
        size *= steps * case.step_h if windows and quantity not in ("start", "stop") else 1
        low, high = (
            series(a * size, b * size, len(windows or case.load_mw))
            for a, b in ((0, 0.4), (0.4, 1))
        )
        limits = dice.choice(
            [{"minimum": low}, {"maximum": high}, {"minimum": low, "maximum": high}]
        )
        rank = dice.choice([{}, {"firm": True}, {"price": dice.choice([0.5, 30.0])}])
        return Rule(name=f"Rule {number}", terms=terms, windows=windows, **limits, **rank)

    def product(number):
        offers = [{}, {"max_mw": series(0, 0.2 * size_mw)}, {"price": series(0, 5)}]
        return ReserveProduct(
            name=f"Product {number}",
            direction=dice.choice(["up", "up", "down"]),
            providers=tuple(
                Provider(name, **dice.choice(offers)) for name in names if dice.random() < 0.8
            ),
            need_mw=series(0, 0.1 * size_mw),
            wind_share=dice.choice([0, 0, 0.1]),
            trip_share=dice.choice([0, 0, 0.3]),
            duration_h=dice.choice([1, 0.25]),
            counts_standby=dice.random() < 0.5,
            exclusive=dice.random() < 0.6,
            **dice.choice([{}, {"sell_price": series(0, 20), "sell_max_mw": 0.1 * size_mw}]),
        )

    worth = [{}, {"inertia": 2.0}, {"energy_value": 25.0}]
    return replace(
        case,
        storage=tuple(replace(each, **dice.choice(worth)) for each in case.storage),
        rules=tuple(map(rule, range(dice.randint(0, 3)))),
        reserve_products=tuple(map(product, range(dice.randint(0, 3)))),
        trip_groups=(TripGroup("Group", tuple(some(names))),) * dice.randint(0, 1),
        inertia_per_trip_mw=dice.choice([0, 0, 0.01]),
    )


def hedged(case):
    blocks = (
        ReserveBlock(firm_wind_mw=10.0, price=8.0),
        ReserveBlock(firm_wind_mw=0.0, need_mw=15.0, price=30.0, counts_quick_starts=True),
    )
    return replace(case, hedge=blocks)


def _on_a_grid(case, dice):
    """It may have islands, parallel lines, and buses that nothing reaches."""
    names, size_mw = [f"B{number}" for number in range(dice.randint(2, 5))], max(case.load_mw)
    shares = [1, *(dice.choice([0, 1, 2]) for _ in names[1:])]
    buses = tuple(
        Bus(name, tuple(mw * share / sum(shares) for mw in case.load_mw))
        for name, share in zip(names, shares, strict=True)
    )

    def line(number):
        from_bus, to_bus = dice.sample(names, 2)
        limit_mw = dice.choice([math.inf, 0.15 * size_mw, 0.3 * size_mw, 0.5 * size_mw])
        return Line(
            name=f"L{number}",
            from_bus=from_bus,
            to_bus=to_bus,
            reactance=dice.uniform(0.05, 0.5),
            limit_mw=limit_mw,
            emergency_mw=dice.choice([None, 1.3 * limit_mw]),
            out=dice.random() < 0.25 and tuple(dice.random() < 0.4 for _ in case.load_mw),
        )

    def placed(resources):
        return tuple(replace(resource, bus=dice.choice(names)) for resource in resources)

    lines = tuple(map(line, range(dice.randint(len(names) - 2, 2 * len(names) + 1))))
    link = Link(name="K", from_bus=names[0], to_bus=names[-1], min_mw=-30.0, max_mw=0.4 * size_mw)
    lost = tuple(line.name for line in lines if dice.random() < 0.3)
    return replace(
        case,
        network=Network(
            buses=buses, lines=lines, links=(link,) * dice.randint(0, 1), contingencies=lost
        ),
        **{
            kind: placed(getattr(case, kind))
            for kind in ("units", "renewables", "storage", "trades")
        },
    )
