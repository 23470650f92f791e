import pytest

from tests.daemon.service.rig import Service


@pytest.fixture
def service(small_site):
    small_site.configure(solver={"max_restarts": 1, "gap_tolerance": 0.01})
    with small_site.writer() as database:
        service = Service(small_site, database)
        yield service
        service.planner.close(0)
