"""A week of runs with notice and trajectories, on a forecast that keeps changing."""

import math
import random
from itertools import pairwise

from benchmarks.rig import join_binding_hours
from daemon.common.clock import HOUR
from solver import case_to_json, schedule_to_json
from tests.daemon.sites import at, unit

STEAM = {"notice_h": 3, "cold_after_h": 12, "cold_notice_h": 5, "run_up_h": 2, "run_down_h": 1}


def play(site, seed, hours, step_min):
    """Each run opens the database anew, as after a restart. Steam trips in one run-up."""
    chance, plans, tripped_at = random.Random(seed), [], None
    site.fleet(
        unit("Base", 20, 100, 10, on_at=60),
        unit("Steam", 40, 100, 20, cost_constant=600, min_down_h=3, stop_cost=90, **STEAM),
        unit("CC", 20, 60, 30, cost_constant=300, min_down_h=2, notice_h=1.5, run_up_h=0.75),
        unit("Peaker", 0, 300, 150, on_at=0),
    )
    site.configure(planning={"horizon_h": 8, "step_min": step_min}, solver={"gap_tolerance": 0.05})
    for hour in range(hours):
        if not plans or chance.random() < 0.3 or at(hour - 5) >= plans[-1].start:
            ahead = range(hour, hour + 9)
            load = {h: 140 + 70 * math.sin(h * math.pi / 12) + chance.gauss(0, 25) for h in ahead}
            site.load(0, {h: round(max(mw, 70), 1) for h, mw in load.items()}, ahead)
            plans.append(site.run(hour))
            due = [(each.unit, each.online_at) for each in plans[-1].conditions.orders]
            if tripped_at is None and ("Steam", at(hour + 2)) in due:
                site.outages(("Steam", hour + 0.1, hour + 3, 0))
                plans.append(site.run(hour, now=at(hour, 10)))
                tripped_at = hour
    return plans, tripped_at


def check(site, plans, tripped_at, referee):
    steps = list(site.database.binding_hours())

    def is_passing(step):
        units = step.plan.schedule.thermal.values()
        return any(own.power_mw[step.hour] and not own.on[step.hour] for own in units)

    while is_passing(steps[-1]):  # A run-up's start must lie within what is judged.
        steps.pop()
    assert steps[-1].plan.time_of(steps[-1].hour) == at(0) + (len(steps) - 1) * plans[0].step
    case, schedule = join_binding_hours(steps)
    assert referee(case_to_json(case), schedule_to_json(schedule))[1] == []

    made, step_h = set(), case.step_h
    for each in case.units[1:3]:
        on, off_h = (False, *schedule.thermal[each.name].on), each.initial.held_h
        for step in range(case.steps):
            if on[step + 1] and not on[step]:
                made.add((each.name, time := at(step * step_h)))
                order_by = time - each.notice_h(off_h, step_h) * HOUR
                in_force = [p for p in plans if max(p.start, p.ran_at) <= order_by][-1]
                told = [(o.unit, o.online_at, o.order_by) for o in in_force.conditions.orders]
                assert (each.name, time, order_by) in told
            off_h = 0 if on[step + 1] else off_h + step_h
    given = {
        (order.unit, order.online_at)
        for plan, following in pairwise(plans)
        for order in plan.conditions.orders
        if order.has_notice and order.order_by < max(following.start, following.ran_at)
        if order.online_at < at(case.steps * step_h)
    }
    assert given - made == {("Steam", at(tripped_at + 2))}
    return made


def test_a_week_joins_into_one_schedule_whose_starts_all_had_their_notice(small_site, referee):
    assert len(check(small_site, *play(small_site, 1, 168, 60), referee)) > 10


def test_so_do_quarter_hours(small_site, referee):
    assert len(check(small_site, *play(small_site, 2, 30, 15), referee)) > 2
