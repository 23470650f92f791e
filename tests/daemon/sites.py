"""A small site in a folder, whose files a test rewrites between real runs."""

import csv
import json
from dataclasses import replace
from datetime import UTC, datetime, timedelta

from prometheus_client import generate_latest

from benchmarks.rig import parse_metrics
from daemon.cli.init import init
from daemon.common.clock import HOUR, iso
from daemon.config import read_config
from daemon.database import Database, DatabaseReader
from daemon.metrics import make_registry
from daemon.planning import Site
from daemon.run import run_once
from daemon.workers import PoolStatus
from solver import compile_kernels

MIDNIGHT = datetime(2026, 1, 5, tzinfo=UTC)
LEAD = timedelta(minutes=5)


def at(hour, minute=0):
    return MIDNIGHT + timedelta(hours=hour, minutes=minute)


def unit(name, min_mw, max_mw, price, *, on_at=None, **columns):
    """A fleet row. `on_at` is the output of a unit that is running."""
    state = {"initial_on": int(on_at is not None), "initial_mw": on_at or 0, "initial_h": 50}
    row = {"name": name, "min_mw": min_mw, "max_mw": max_mw, "cost_linear": price}
    return row | state | columns


def dear_spare():
    return unit("B", 0, 500, 100, cost_constant=1)


def toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {toml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(toml, value)) + "]"
    return json.dumps(value)


class Healthy:
    config_ok = True
    pool_status = PoolStatus()


class SmallSite:
    """By default, cheap A runs and dear B stands by, for 100 MW of load."""

    def __init__(self, folder):
        self.folder = folder
        self.config = folder / "config.toml"
        self.database = DatabaseReader(folder / "state")
        self.keys = {}
        self.configure(
            fleet={"file": "fleet.csv"},
            load={"source": "file", "path": "load.csv"},
            solver={"workers": 0, "max_restarts": 2, "time_limit_s": 120},
            http={"listen": "127.0.0.1:0"},
        )
        self.fleet(unit("A", 10, 200, 10, on_at=100), dear_spare())
        self.load(100)

    def configure(self, **keys):
        for key, value in keys.items():
            is_table = isinstance(value, dict)
            self.keys[key] = self.keys.get(key, {}) | value if is_table else value
        self.write("config.toml", *(f"{key} = {toml(value)}" for key, value in self.keys.items()))

    def write(self, name, *lines):
        (self.folder / name).write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")

    def fleet(self, *rows):
        with (self.folder / "fleet.csv").open("w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, dict.fromkeys(key for row in rows for key in row))
            writer.writeheader()
            writer.writerows(rows)

    def series(self, name, usual, by_hour=None, hours=range(120)):
        rows = (f"{iso(at(hour))},{(by_hour or {}).get(hour, usual)}" for hour in hours)
        self.write(name, "time,value", *rows)

    def load(self, usual_mw, by_hour=None, hours=range(120)):
        self.series("load.csv", usual_mw, by_hour, hours)

    def wind(self, usual, by_hour=None, hours=range(120), *, forecast=None, **farm):
        source = {"source": "file", "path": "wind.csv", **(forecast or {})}
        self.configure(wind_farm=[{"name": "W", "capacity_mw": 200, "forecast": source, **farm}])
        self.series("wind.csv", usual, by_hour, hours)

    def telemetry(self, *readings):
        self.configure(fleet={"telemetry": "telemetry.csv"})
        rows = (f"{iso(time)},{name},{int(on)},{mw}" for time, name, on, mw in readings)
        self.write("telemetry.csv", "time,unit,on,power_mw", *rows)

    def outages(self, *outages):
        self.configure(fleet={"outages": "outages.csv"})
        rows = (f"{name},{iso(at(a))},{iso(at(b))},{mw}" for name, a, b, mw in outages)
        self.write("outages.csv", "unit,start,end,available_mw", *rows)

    def instructions(self, *instructions):
        self.configure(fleet={"instructions": "instructions.csv"})
        rows = (f"{name},{iso(at(a))},{iso(at(b))},{status}" for name, a, b, status in instructions)
        self.write("instructions.csv", "unit,start,end,status", *rows)

    def writer(self):
        return Database(self.folder / "state")

    def run(self, hour, *, now=None, **options):
        """Each run opens the store anew, as a restarted daemon would."""
        start = hour if isinstance(hour, datetime) else MIDNIGHT + hour * HOUR
        with self.writer() as database:
            site = Site.from_config(read_config(self.config))
            return run_once(site, database, start, now or start - LEAD, **options)

    def metrics(self, database=None, condition=Healthy):
        registry = make_registry(database or self.writer(), lambda: MIDNIGHT, condition)
        return parse_metrics(generate_latest(registry).decode())


def initial(plan, name):
    state = next(each.initial for each in plan.case.units if each.name == name)
    return state.on, state.held_h, round(state.power_mw, 2)


def output(plan, name):
    return [round(mw, 2) for mw in plan.schedule.thermal[name].power_mw]


def findings(plan):
    return {(f.hour, f.kind): (round(f.amount_mw, 2), f.cause) for f in plan.findings}


def example_site(folder, example=None, *, horizon_h=24, **search):
    """A site of `windcommit init`, with a short search that repeats."""
    compile_kernels()
    init(folder, example)
    config = read_config(folder / "config.toml")
    planning = config.planning.model_copy(update={"horizon_h": horizon_h})
    site = Site.from_config(config.model_copy(update={"planning": planning}))
    search = {"max_restarts": 1, "time_limit_s": 120} | search
    return replace(site, settings=replace(site.settings, **search))
