"""Fixtures for outside data, which lives beside the checkout and may be absent."""

import runpy
from pathlib import Path

import pytest

OUTSIDE_DATA = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    if not OUTSIDE_DATA.is_dir():
        pytest.skip("the outside data folder is not beside the checkout")
    return OUTSIDE_DATA


@pytest.fixture(scope="session")
def referee(shared):
    """An independent judge: `referee(case_json, schedule_json)` gives `(cost, faults)`."""
    return runpy.run_path(str(shared / "referee.py"))["judge"]
