"""Members and quantiles, from a file to the megawatts of a run's steps."""

import numpy as np
import pytest

from daemon.common.clock import iso
from forecasts import InputError
from tests.daemon.planning.gathering import Feeds
from tests.daemon.sites import at


def wind(site, header, *rows, hours=(0, 1), step_min=60, **keys):
    source = {"ensemble": True, "unit": "m/s", **keys}
    site.wind(0, forecast=source, shape="linear", cut_in=2, rated=12)
    lines = (f"{iso(at(hour))},{row}" for hour, row in zip(hours, rows, strict=True))
    site.write("wind.csv", f"time,{header}", *lines)
    return Feeds(site).gather(at(0), horizon_h=len(set(hours)), step_min=step_min)["W"]


@pytest.mark.parametrize("header", ["member1,member2,member3", "ws_m01,ws_m02,ws_m03"])
def test_each_member_becomes_power_and_the_plan_takes_the_median(small_site, header):
    prepared = wind(small_site, header, "4,7,30", "2,12,8")
    assert np.array(prepared.members_mw) == pytest.approx(np.array([[40, 0], [100, 200], [0, 120]]))
    assert prepared.power_mw == pytest.approx((100, 120))


def test_members_may_be_rows_and_come_at_the_plans_step(small_site):
    rows = ("1,10", "2,30", "1,50", "2,70")
    prepared = wind(small_site, "member,power", *rows, hours=(0, 0, 1, 1), unit="MW", step_min=30)
    assert prepared.members_mw == ((5, 15, 40, 60), (20, 40, 60, 80))


@pytest.mark.parametrize(
    "header", ["p10,p50,p90", "q0.1,q0.5,q0.9", "speed 10%,speed 50%,speed 90%"]
)
def test_quantiles_stay_in_order_beyond_the_cut_out(small_site, header):
    prepared = wind(small_site, header, "4,7,9", "11,20,27")
    assert list(prepared.quantiles_mw) == [0.1, 0.5, 0.9]
    by_step = np.array(list(prepared.quantiles_mw.values())).T
    assert by_step == pytest.approx(np.array([[40, 100, 140], [0, 180, 200]]))


def test_a_member_follows_the_median_where_it_has_no_value(small_site):
    rows = ("10,20,30", "10,,50", "10,20,30")
    prepared = wind(small_site, "m1,m2,m3", *rows, hours=(0, 1, 2), unit="MW")
    assert prepared.members_mw[1] == (20, 30, 20)


def test_a_quantile_with_a_gap_is_warned_of(small_site):
    rows = ("10,20,30", ",20,30", "10,20,30")
    (warning,) = wind(small_site, "p10,p50,p90", *rows, hours=(0, 1, 2), unit="MW").warnings
    assert "10% quantile has gaps" in warning


def test_column_chooses_among_ensembles(small_site):
    table = ("north p10,north p90,south p10,south p90", "1,3,10,30", "1,3,10,30")
    with pytest.raises(InputError, match=r"2 ensembles; set `column`.*'north', 'south'"):
        wind(small_site, *table, unit="MW")
    assert wind(small_site, *table, unit="MW", column="south").power_mw == pytest.approx((20, 20))


@pytest.mark.parametrize(
    ("header", "cause"), [("low,high", "named like member01"), ("p10,p25", "include the median")]
)
def test_what_is_no_ensemble_is_refused(small_site, header, cause):
    with pytest.raises(InputError, match=rf"wind\.csv.*{cause}"):
        wind(small_site, header, "4,7", "5,8")
