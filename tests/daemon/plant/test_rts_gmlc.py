"""RTS-GMLC's gen.csv: heat rates and fuel prices become costs."""

import numpy as np
import pytest

from daemon.plant import load_fleet
from solver import StartTier, UnitState, read_case

HEADER = (
    "GEN UID,Bus ID,Gen ID,Unit Type,PMax MW,PMin MW,QMax MVAR,Min Down Time Hr,Min Up Time Hr,"
    "Ramp Rate MW/Min,Start Time Cold Hr,Start Time Warm Hr,Start Time Hot Hr,"
    "Start Heat Cold MBTU,Start Heat Warm MBTU,Start Heat Hot MBTU,Non Fuel Start Cost $,"
    "Fuel Price $/MMBTU,Output_pct_0,Output_pct_1,Output_pct_2,Output_pct_3,"
    "HR_avg_0,HR_incr_1,HR_incr_2,HR_incr_3,VOM\n"
)
COAL = "C,1,1,STEAM,100,40,9,3.5,8,0.5,12,6,2,300,200,100,50,2,0.4,0.7,1,NA,12000,8000,9000,NA,1\n"
WIND = "W,1,2,WIND,150,0,0,0,0,150" + ",0" * 17 + "\n"


def test_a_unit_worked_out_by_hand(save):
    (unit,) = load_fleet(save(HEADER + COAL + WIND)).units
    np.testing.assert_allclose(unit.cost.points, [(40, 1000), (70, 1510), (100, 2080)])
    assert unit.start_tiers == (StartTier(3.5, 250), StartTier(6, 450), StartTier(12, 650))
    assert (unit.min_up_h, unit.min_down_h, unit.ramp_up_mw, unit.ramp_down_mw) == (8, 3.5, 30, 30)
    assert unit.initial == UnitState(True, 1000, 40)


def test_problems_name_the_files_own_columns(problems):
    rows = COAL.replace(",40,", ",140,") + COAL.replace("C,", "D,").replace(",8000,", ",NA,")
    assert problems(load_fleet, HEADER + rows)[0].startswith("row 2, column 'PMin MW': minimum 140")
    assert problems(load_fleet, HEADER + rows)[-1] == "row 3, column 'HR_incr_1': a value is needed"


# Figures of four units from RTS-GMLC (Barrows and others, 2019; DOE/NREL/ALLIANCE).
@pytest.mark.parametrize(
    "row",
    [
        "101_STEAM_3,101,3,STEAM,76,30,30,4,8,2,12,10,3,5284.8,4861.4,3379.4,0,2.11399,"
        "0.394736842,0.596491228,0.798245614,1,13270,6713,8028,8549,0",
        "107_CC_1,107,1,CC,355,170,150,4.5,8,4.14,2,1,0.5,7215.1,4536.1,3196.6,0,3.88722,"
        "0.478873239,0.65258216,0.82629108,1,7222,5970,6892,7854,0",
        "123_STEAM_3,123,3,STEAM,350,140,150,48,24,4,96,12,8,17384.1,10114.4,9768.2,0,2.11399,"
        "0.4,0.6,0.8,1,12106,9453,10240,11087,0",
        "121_NUCLEAR_1,121,1,NUCLEAR,400,396,200,48,24,20,9999,9999,9999,78978,0,9999,0,0.81035,"
        "0.99,0.993333333,0.996666667,1,10000,10000,10000,10000,0",
    ],
    ids=lambda row: row.partition(",")[0],
)
def test_costs_equal_those_that_pglib_uc_derived(shared, save, row):
    (ours,) = load_fleet(save(f"{HEADER}{row}\n")).units
    case = read_case(shared / "cases" / "pglib" / "rts-2020-01-27.json")
    (theirs,) = (unit for unit in case.units if unit.name == ours.name)
    np.testing.assert_allclose(ours.cost.points, theirs.cost.points, rtol=1e-4)
    tiers = [[(np.ceil(t.lag_h), t.cost) for t in unit.start_tiers] for unit in (ours, theirs)]
    np.testing.assert_allclose(*tiers, rtol=1e-4)
    assert (np.ceil(ours.min_up_h), np.ceil(ours.min_down_h)) == (
        theirs.min_up_h,
        theirs.min_down_h,
    )
    for field in ("start_limit_mw", "stop_limit_mw", "must_run"):
        assert getattr(ours, field) == getattr(theirs, field)


def test_the_first_cost_point_is_at_its_own_share_and_not_at_the_minimum(save):
    (unit,) = load_fleet(save(HEADER + COAL.replace(",0.4,0.7,", ",0.5,0.7,"))).units
    np.testing.assert_allclose(unit.cost.points, [(40, 1000), (50, 1250), (70, 1590), (100, 2160)])


def test_a_curve_that_ends_short_is_refused(problems):
    (refusal,) = problems(load_fleet, HEADER + COAL.replace(",0.7,1,", ",0.7,0.9,"))
    assert "ends at 90 MW, short of the maximum" in refusal


def test_a_shutdown_cost_is_read(save):
    text = HEADER.replace("\n", ",Non Fuel Shutdown Cost $\n") + COAL.replace("\n", ",70\n")
    fleet = load_fleet(save(text))
    assert (fleet.units[0].stop_cost, fleet.warnings) == (70, ())
