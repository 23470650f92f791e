import pytest

from tests.daemon.service.rig import Service


@pytest.fixture
def service(small_site):
    with small_site.writer() as store:
        service = Service(small_site, store)
        yield service
        service.planner.close(0)
