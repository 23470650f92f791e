"""Notice, run-up, run-down and the stop cost, as a fleet file gives them."""

import pytest

from daemon.plant import load_fleet
from solver import StartTier

HEADER = "name,min_mw,max_mw,cost_linear"


def test_a_tier_has_the_cost_or_notice_that_it_lacks_from_the_one_before(save):
    columns = (
        "start_cost,notice_h,warm_after_h,warm_start_cost,cold_after_h,cold_notice_h,stop_cost"
    )
    (unit,) = load_fleet(save(f"{HEADER},{columns}\nA,40,90,1,10,2,8,30,48,9.5,7\n")).units
    assert unit.start_tiers == (
        StartTier(1, 10, 0, 2),
        StartTier(8, 30, 0, 2),
        StartTier(48, 30, 0, 9.5),
    )
    assert unit.stop_cost == 7


@pytest.mark.parametrize(
    ("step_min", "up_mw", "down_mw", "min_down_h"),
    [(30, (10, 30, 50), (30,), 2), (60, (5, 40), (15,), 3)],
)
def test_each_step_of_a_trajectory_has_its_mean_power(save, step_min, up_mw, down_mw, min_down_h):
    path = save(f"{HEADER},run_up_h,run_down_h,min_down_h\nA,60,90,1,1.5,0.5,2\n")
    (unit,) = load_fleet(path, step_min=step_min).units
    assert (unit.run_up_mw, unit.run_down_mw, unit.min_down_h) == (up_mw, down_mw, min_down_h)


@pytest.mark.parametrize(
    ("columns", "cells", "words"),
    [
        ("run_up_h,run_down_h,min_down_h", "2,1.5,3", "take 3.5 h, which must fit"),
        ("cold_notice_h", "8", "cold_after_h"),
        ("notice_h", "-1", "notice_h"),
    ],
)
def test_times_that_do_not_fit_are_refused(problems, columns, cells, words):
    (refusal,) = problems(load_fleet, f"{HEADER},{columns}\nA,40,90,1,{cells}\n")
    assert words in refusal
