import pytest

import solver


@pytest.fixture
def published(shared):
    """Reads one of the published cases by name."""
    return lambda name: solver.read_case(shared / "cases" / f"{name}.json")
