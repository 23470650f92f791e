"""Each kind of series has its rules, and a held one ends as its rows suggest."""

from datetime import UTC, datetime, timedelta
from typing import get_args

import pytest

from forecasts import Kind
from forecasts.model.kinds import RULES, published_until

MIDNIGHT = datetime(2026, 3, 2, tzinfo=UTC)


def test_every_kind_has_rules():
    assert set(RULES) == set(get_args(Kind))


@pytest.mark.parametrize(
    ("kind", "hours", "end_h"),
    [
        ("limit", (0, 1, 2, 3), 4),
        ("price", (0, 24, 48), 72),
        ("price", (0, 8, 20, 24, 32, 44), 48),
        ("limit", (0, 8, 20, 24, 32, 44), None),
        ("flow", (0, 5, 100), None),
    ],
)
def test_where_a_held_series_ends(kind, hours, end_h):
    values = {MIDNIGHT + timedelta(hours=hour): 1.0 for hour in hours}
    assert published_until(values, kind) == (end_h and MIDNIGHT + timedelta(hours=end_h))
