"""Fixtures for the shipped cases, and for outside data beside the checkout, which may be absent."""

import runpy
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
OUTSIDE_DATA = ROOT.parent / "shared"


@pytest.fixture(scope="session")
def cases():
    return ROOT / "cases"


@pytest.fixture(scope="session")
def shared():
    if not OUTSIDE_DATA.is_dir():
        pytest.skip("the outside data folder is not beside the checkout")
    return OUTSIDE_DATA


@pytest.fixture(scope="session")
def referee(shared):
    """An independent judge: `referee(case_json, schedule_json)` gives `(cost, faults)`."""
    return runpy.run_path(str(shared / "referee.py"))["judge"]
