"""What really happened: each resource's planned and measured totals, by local day."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

from daemon.common.clock import HOUR
from daemon.database import DatabaseReader
from daemon.planning import Site
from daemon.planning.fuel_use import burnt_by
from daemon.planning.site import PlantFiles
from daemon.planning.state.past import ResourcePlan, Setpoint, resource_plans_of
from daemon.plant.telemetry import UnitReading


class Totals(NamedTuple):
    hours: float = 0.0
    mwh: float = 0.0
    cost: float = 0.0
    fuel: float = 0.0
    starts: float = 0

    def plus(self, other: "Totals", sign: int = 1) -> "Totals":
        return Totals(*(a + sign * b for a, b in zip(self, other, strict=True)))


@dataclass
class ResourceDay:
    """`difference` is measured less planned, over the steps that have a reading."""

    planned: Totals = field(default_factory=Totals)
    measured: Totals = field(default_factory=Totals)
    difference: Totals = field(default_factory=Totals)


@dataclass(frozen=True)
class Outturn:
    """`fuels` names what each unit with a heat rate burns. `problem` cost the readings."""

    rows: dict[tuple[date, str], ResourceDay]
    fuels: dict[str, str]
    problem: str | None


def outturn(
    site: Site, database: DatabaseReader, first: date, last: date, now: datetime
) -> Outturn:
    """The steps of these days that are over. A reading stamped at a step's end belongs to it."""
    zone = ZoneInfo(site.config.timezone)
    days = first, last + timedelta(1)
    since, until = (datetime.combine(day, time(), zone).astimezone(UTC) for day in days)
    plant, readings = site.read_plant(now, since), defaultdict(list)
    for reading in plant.telemetry.readings if plant.telemetry else ():
        if reading.has_power or reading.energy_mwh is None:
            readings[reading.unit].append(reading)
    rows: dict[tuple[date, str], ResourceDay] = defaultdict(ResourceDay)
    tallies: dict[str, tuple[_Tally, _Tally]] = {}
    for binding in database.binding_hours(since=since, until=min(until, now)):
        begin, end, step = binding.time, binding.time + binding.plan.step, binding.hour
        if end > now:
            break
        for name, own in resource_plans_of(binding.plan, plant.resources).items():
            if name not in tallies:
                tallies[name] = _Tally(name, own, plant), _Tally(name, own, plant)
            row = rows[begin.astimezone(zone).date(), name]
            planned = tallies[name][0].add(own, step, _asked(own, step, end))
            measured = tallies[name][1].add(own, step, _read(readings[name], begin, end))
            row.planned, row.measured = row.planned.plus(planned), row.measured.plus(measured)
            if measured.hours:
                row.difference = row.difference.plus(measured).plus(planned, -1)
    units = {fuel.name: fuel.unit for fuel in site.config.fuel}
    fuels = {
        unit.name: f"{units.get(unit.fuel) or 'units'} of {unit.fuel}"
        for unit in plant.units
        if unit.fuel and unit.name in plant.fleet.fuel_needs
    }
    return Outturn(dict(rows), fuels, plant.telemetry.problem if plant.telemetry else None)


# What held, each until some time.
Stretches = Iterator[tuple[datetime, Setpoint]]


def _asked(own: ResourcePlan, step: int, end: datetime) -> Stretches:
    """A step that was planned again counts each setpoint for as long as it was in force."""
    for order in own.superseded if step == 0 else ():
        yield min(order.until, end), Setpoint(order.on, order.power_mw)
    yield end, own.setpoint(step) or Setpoint(False, 0.0)


def _read(readings: Sequence[UnitReading], begin: datetime, end: datetime) -> Stretches:
    """Each reading stands for the time since the one before, and a step's last for its rest."""
    first, last = (bisect_right(readings, at, key=lambda each: each.time) for at in (begin, end))
    for index, each in enumerate(readings[first:last], first + 1):
        yield end if index == last else each.time, Setpoint(each.on, each.power_mw)


class _Tally:
    """Follows one resource through the steps, and prices what it does as each step's plan would."""

    def __init__(self, name: str, first: ResourcePlan, plant: PlantFiles) -> None:
        self._name, self._fleet = name, plant.fleet
        self._burner = next((unit for unit in plant.units if unit.name == name), None)
        self._is_on = not first.unit or first.unit.initial.on
        self._off_h = first.unit.initial.held_h if first.unit and not self._is_on else 0.0

    def add(self, own: ResourcePlan, step: int, stretches: Stretches) -> Totals:
        totals, since, unit = Totals(), own.plan.time_of(step), own.unit
        trade = next((each for each in own.plan.case.trades if each.name == self._name), None)
        for until, (on, mw) in stretches:
            hours, since = (until - since) / HOUR, until
            cost, fuel, starts = 0.0, 0.0, bool(unit and on and not self._is_on)
            if unit and on:
                cost = hours * unit.fuel_cost(mw, step) + starts * unit.start_cost(
                    self._off_h, step
                )
                if self._burner and (needs := self._fleet.fuel_needs.get(self._name)):
                    fuel = burnt_by(self._burner, needs, mw, hours, self._off_h if starts else None)
            elif unit:
                cost = unit.stop_cost * (self._is_on and not unit.is_out(step))
            elif own.store:
                cost = hours * own.store.discharge_cost * max(mw, 0.0)
            elif trade:
                cost = hours * trade.hourly_cost(mw, step)
            self._is_on, self._off_h = on, 0.0 if on else self._off_h + hours
            totals = totals.plus(Totals(hours, hours * mw, cost, fuel, starts))
        if not (totals.hours or self._is_on):
            self._off_h += own.plan.case.step_h
        return totals
