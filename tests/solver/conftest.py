import pytest

import solver


@pytest.fixture
def published(cases, request):
    """Reads a case by name. A name with a folder, such as `pglib/...`, is outside data."""

    def read(name):
        folder = request.getfixturevalue("shared") / "cases" if "/" in name else cases
        return solver.read_case(folder / f"{name}.json")

    return read
