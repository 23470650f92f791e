"""What `check` says of a plant."""

import pytest

from daemon.inspection import inspect_site
from tests.daemon.sites import SmallSite, at, unit

GAS = {"name": "gas", "price": 30}


@pytest.fixture
def site(tmp_path):
    site = SmallSite(tmp_path)
    site.fleet(unit("A", 10, 200, 10), unit("B", 0, 50, 90))
    site.configure(reserve={"base_mw": 200})
    return site


def warnings(site):
    report = inspect_site(site.config, at(0))
    assert report.problems == []
    return report.warnings


def test_every_column_that_is_passed_over_is_listed(site):
    site.fleet(unit("A", 10, 200, 10, Owner="Us", note="old", energy_mwh=40))
    report = inspect_site(site.config, at(0))
    (line,) = (line for line in report.found if line.startswith("Passed over"))
    assert line.endswith("fleet.csv: 'Owner', 'note', 'energy_mwh'")
    (warning,) = report.warnings
    assert "takes no account of 'energy_mwh'" in warning


def test_a_reserve_that_cannot_cover_the_largest_unit_gets_a_warning(site):
    assert warnings(site) == []
    site.configure(reserve={"base_mw": 50, "load_share": 0.1})
    (warning,) = warnings(site)
    assert "as low as 60 MW" in warning
    assert "A (200 MW)" in warning
    site.configure(reserve={"cover_trips": True})
    assert warnings(site) == []


def test_cover_that_the_rest_of_the_plant_could_never_give_gets_a_warning(site):
    site.configure(reserve={"cover_trips": True})
    site.fleet(unit("A", 100, 200, 10), unit("B", 0, 50, 90))
    (warning,) = warnings(site)
    assert "cannot cover a trip of A even at its minimum of 100 MW" in warning


@pytest.mark.parametrize(
    ("heat_rate", "keys", "expected"),
    [
        (9500, {"fuel": [GAS]}, "looks like BTU"),
        (0.4, {"fuel": [GAS]}, "like an efficiency"),
        (2.5, {"fuel": [GAS | {"co2_t": 202}]}, "looks like kg"),
        (2.5, {"fuel": [GAS], "co2_price": 75}, "co2_price changes no plan"),
        (2.5, {"fuel": [GAS, GAS | {"name": "oil"}]}, "the price of oil changes no plan"),
        (2.5, {"fuel": [GAS], "reserve": {"inertia_minimum": 9}}, "every plan will be short"),
    ],
)
def test_figures_that_cannot_be_meant_get_a_warning(site, heat_rate, keys, expected):
    site.fleet(unit("A", 10, 200, "", fuel="Gas", heat_rate=heat_rate))
    site.configure(**keys)
    (warning,) = warnings(site)
    assert expected in warning
