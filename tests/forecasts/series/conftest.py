from textwrap import dedent

import pandas as pd
import pytest

from forecasts import InputError, read_series


def _read(content, **options):
    data = content if isinstance(content, bytes) else dedent(content).lstrip("\n").encode()
    return read_series(data, "in.csv", **{"kind": "load"} | options)


@pytest.fixture
def expect():
    """Read a file's content, and compare its first UTC hour and its values (None: missing)."""

    def check(content, first_hour, values, **options):
        reading = _read(content, **options)
        hours = pd.date_range(first_hour, periods=len(values), freq="h", tz="UTC")
        assert [None if pd.isna(v) else v for v in reading.values] == pytest.approx(values)
        assert list(reading.values.index) == list(hours)
        return reading

    return check


@pytest.fixture
def refused():
    """Read a file's content, and find the file's name and all `phrases` in the refusal."""

    def check(content, *phrases, **options):
        with pytest.raises(InputError) as refusal:
            _read(content, **options)
        for phrase in ("in.csv", *phrases):
            assert phrase in str(refusal.value)

    return check
