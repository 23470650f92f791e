import pytest

from tests.daemon.sites import unit


@pytest.fixture
def site(small_site):
    """Cheap, slow Coal carries 100 MW for plans of four hours, and dear Gas stands by."""
    coal = unit("Coal", 50, 100, 20, on_at=100, start_cost=1000, min_down_h=4)
    small_site.fleet(coal, unit("Gas", 0, 100, 80))
    small_site.configure(planning={"horizon_h": 4})
    return small_site
