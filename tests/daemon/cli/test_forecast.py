"""`windcommit forecast --step`"""

import pytest


@pytest.fixture
def printed(windcommit, tmp_path):
    def printed(header, rows, *flags):
        lines = "".join(f"2026-01-15T{time}Z,{value}\n" for time, value in rows.items())
        (tmp_path / "f.csv").write_text(f"time,{header}\n{lines}")
        done = windcommit("forecast", "f.csv", *flags)
        assert done.status == 0, done.err
        cells = (line.split(",") for line in done.out.splitlines()[1:])
        return {time[11:16]: float(value) if value else None for time, value in cells}

    return printed


def test_load_is_interpolated_and_prices_hold(printed):
    rows = {"00:00": 100, "01:00": 140}
    load = printed("value", rows, "--kind", "load", "--step", 30)
    assert load == {"00:00": 90, "00:30": 110, "01:00": 130, "01:30": 150}
    assert (
        list(printed("value", rows, "--kind", "price", "--step", 30).values())
        == [100] * 2 + [140] * 2
    )


def test_six_hour_wind_is_interpolated(printed):
    rows = {"00:00": 8, "06:00": 11, "12:00": 14, "18:00": 11}
    speeds = printed("wind speed (m/s)", rows, "--kind", "wind")
    assert list(speeds.values()) == [11 + 3 - abs(hour - 12) / 2 for hour in range(19)]


def test_a_zero_load_is_blank_unless_it_is_signed(printed):
    rows = {"00:00": 100, "01:00": 0, "02:00": 90}
    assert printed("value", rows, "--kind", "load")["01:00"] is None
    assert printed("value", rows, "--kind", "load", "--signed")["01:00"] == 0


def test_a_step_that_does_not_divide_the_hour_is_refused(windcommit, tmp_path):
    (tmp_path / "f.csv").write_text("time,value\n2026-01-15T00:00Z,1\n")
    done = windcommit("forecast", "f.csv", "--kind", "load", "--step", 7)
    assert done.status != 0
    assert "7 minutes" in done.err
