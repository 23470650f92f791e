import pytest

from forecasts import InputError
from solver import QuadraticCost, ThermalUnit, UnitState


@pytest.fixture
def save(tmp_path):
    """`save(content)` writes text or bytes to `plant.csv`, and gives its path."""

    def save(content):
        path = tmp_path / "plant.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def problems(save):
    """`problems(read, content)` gives what is wrong with a file, less the file's name."""

    def problems(read, content):
        path = save(content)
        with pytest.raises(InputError) as caught:
            read(path)
        assert all(problem.startswith(str(path)) for problem in caught.value.problems)
        return [problem.removeprefix(str(path))[2:] for problem in caught.value.problems]

    return problems


@pytest.fixture(scope="session")
def units():
    keys = {"cost": QuadraticCost(0, 1, 0), "initial": UnitState(False, 9)}
    return [ThermalUnit(name=name, min_mw=40, max_mw=200, **keys) for name in ("Coal 1", "Gas")]
