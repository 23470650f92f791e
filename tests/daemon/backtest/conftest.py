"""A site of two units and one farm, with three recorded days."""

from datetime import UTC, datetime, timedelta

import pytest

FIRST = datetime(2026, 1, 5, tzinfo=UTC)
FLEET = """\
{"time_periods": 1, "demand": [0], "reserves": [0], "renewable_generators": {},
 "thermal_generators": {"cheap": %s, "dear": %s}}
"""
UNIT = """\
{"power_output_minimum": %(low)d, "power_output_maximum": 100, "must_run": 0,
 "ramp_up_limit": 60, "ramp_down_limit": 60, "ramp_startup_limit": 100, "ramp_shutdown_limit": 100,
 "time_up_minimum": 2, "time_down_minimum": 2, "startup": [{"lag": 2, "cost": 50}],
 "unit_on_t0": %(on)d, "power_output_t0": %(mw)d, "time_up_t0": %(on)d, "time_down_t0": %(off)d,
 "quadratic_production": {"quadratic": 0, "linear": %(price)d, "constant": 0}}
"""
CONFIG = """
[fleet]
file = "fleet.json"
[load]
source = "file"
path = "load.csv"
[[wind_farm]]
name = "W"
capacity_mw = 100
forecast = { source = "file", path = "wind-*.csv", unit = "MW" }
[planning]
horizon_h = 4
[solver]
workers = 0
max_restarts = 1
time_limit_s = 120
[backtest.actuals]
load = { path = "load.csv" }
W = { path = "came.csv", unit = "MW" }
"""


class Folder:
    """Load is 130 MW. Wind of 60 MW is forecast, and comes."""

    def __init__(self, path):
        self.path, self.config = path, path / "config.toml"
        self.config.write_text(CONFIG)
        cheap = UNIT % {"low": 20, "on": 1, "mw": 70, "off": 0, "price": 10}
        dear = UNIT % {"low": 10, "on": 0, "mw": 0, "off": 9, "price": 30}
        (path / "fleet.json").write_text(FLEET % (cheap, dear))
        self.write("load.csv", [130] * 72)
        self.write("wind-20260101T0000.csv", [60] * 72)
        self.write("came.csv", [60] * 72)

    @staticmethod
    def hour(number):
        return FIRST + timedelta(hours=number)

    def write(self, name, values, first_hour=0):
        rows = (
            f"{self.hour(first_hour + n).isoformat()},{value}\n"
            for n, value in enumerate(values)
            if value is not None
        )
        (self.path / name).write_text("time,value\n" + "".join(rows))

    def edit(self, old, new):
        text = self.config.read_text()
        assert old in text
        self.config.write_text(text.replace(old, new))


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path)
