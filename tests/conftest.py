"""Fixtures for every test: cases, the referee, outside data, and a guard on the log."""

import logging
import re
from pathlib import Path

import pytest

from tests.referee import judge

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
def referee():
    """An independent judge: `referee(case_json, schedule_json)` gives `(cost, faults)`."""
    return judge


@pytest.fixture(autouse=True)
def no_unexpected_error_in_the_log(request):
    """The daemon outlives its faults, so a test that only looked at the plan would miss them."""
    errors = []
    handler = logging.Handler(logging.ERROR)
    handler.emit = lambda record: errors.append(handler.format(record))
    logging.root.addHandler(handler)
    yield
    logging.root.removeHandler(handler)
    expected = [text for mark in request.node.iter_markers("logs_error") for text in mark.args]
    unexpected = [e for e in errors if not any(re.search(text, e) for text in expected)]
    if unexpected:
        pytest.fail(f"an error was logged that the test did not expect: {unexpected[0]}")
