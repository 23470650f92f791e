"""What the plant has done since the last plan began, for rules that hold over a period."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

from daemon.common.clock import HOUR
from daemon.planning.state.history import ResourceHistory
from daemon.planning.state.past import ResourcePlan
from daemon.records.plan import Plan
from daemon.records.rules import RulePeriod, RuleRecord
from solver import Term, ThermalUnit, value_at


class Stretch(NamedTuple):
    """A time within one step, in which a resource's status and power did not change."""

    start: datetime
    hours: float
    on: bool
    power_mw: float


@dataclass
class Usage:
    """Adds the binding steps of the plan `before` to what that plan had found used."""

    start: datetime
    before: Plan | None = None
    history: Mapping[str, ResourceHistory] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._records = {each.name: each for each in (self.before.rules if self.before else ())}
        self._units = {r.name: r.unit for r in (self.before.case.rules if self.before else ())}
        self._stretches: dict[str, list[Stretch]] = {}

    def carried(
        self,
        name: str,
        unit: str,
        terms: Sequence[Term],
        period: RulePeriod,
        fleet: Mapping[str, ThermalUnit],
    ) -> RulePeriod:
        """A rule's period with what has been used of it. Fuel is by the curves of `fleet`."""
        if period.start >= self.start:
            return period
        if (plan := self.before) is None:
            return replace(period, unknown_h=(self.start - period.start) / HOUR)
        record = self._records.get(name) if self._units.get(name) == unit else None
        known = (
            next((p for p in record.periods if p.start == period.start), None) if record else None
        )
        used, unknown_h = known.used if known else 0.0, _hours(period.start, plan.start)
        unknown_h = known.unknown_h if known else unknown_h
        unknown_h += _hours(max(plan.end, period.start), self.start)
        for term in terms:
            amounts = self._amounts(term, record if known else None, fleet)
            used += value_at(term.weight, 0) * sum(x for at, x in amounts if at >= period.start)
        return replace(period, used=used, unknown_h=unknown_h)

    def running(self, names: Sequence[str], fleet: Mapping[str, ThermalUnit]) -> tuple[str, ...]:
        """Those that were on when the count ended."""
        return tuple(n for n in names if (self._of(n)[-1] if self._of(n) else fleet[n].initial).on)

    def _amounts(
        self, term: Term, record: RuleRecord | None, fleet: Mapping[str, ThermalUnit]
    ) -> Iterator[tuple[datetime, float]]:
        name = term.of or ""
        own = self.history[name].planned_history.before if name in self.history else None
        was_on = bool(own and own.unit and own.unit.initial.on)
        if record and own and own.superseded:  # That plan's state is one of mid-step.
            was_on = bool(own.unit and own.unit.name in record.running)
        for at, hours, on, power_mw in self._of(name):
            match term.quantity:
                case "power":
                    yield at, power_mw * hours
                case "on":
                    yield at, on * hours
                case "fuel":
                    yield at, on * hours * fleet[name].curve_at(power_mw)
                case _:
                    yield at, on != was_on and on == (term.quantity == "start")
            was_on = on

    def _of(self, name: str) -> list[Stretch]:
        if name not in self._stretches and (plan := self.before):
            own, end = self.history.get(name), min(self.start, plan.end)
            if own and own.planned_history.before:
                self._stretches[name] = list(_delivered(own, own.planned_history.before, end))
            else:
                flows_mw = plan.schedule.link_mw.get(name) or plan.schedule.flow_mw.get(name, ())
                steps = zip(plan.times, flows_mw, strict=False)
                hours = plan.case.step_h
                self._stretches[name] = [Stretch(t, hours, True, mw) for t, mw in steps if t < end]
        return self._stretches.get(name, [])


def _hours(since: datetime, until: datetime) -> float:
    return max(timedelta(0), until - since) / HOUR


def _delivered(own: ResourceHistory, planned: ResourcePlan, end: datetime) -> Iterator[Stretch]:
    """The setpoints, cut by outages. A reading holds until the next, or until a new setpoint.

    A setpoint's first reading also stands for the time before it, if it has the planned status.
    One that has not goes on holding for as long as the plan's status stays the same.
    """
    plan, moment = planned.plan, own.planned_history.moment
    read = {moment(each.time): each for each in own.readings if each.has_power or not each.on}
    orders = {*plan.times, *(order.until for order in planned.superseded)}
    edges = {at for outage in own.outages for at in (outage.start, outage.end) if at}
    astray = None
    for since, until in pairwise([*sorted(at for at in orders if at < end), end]):
        if (asked := planned.at(since + (until - since) / 2)) is None:
            continue
        times = sorted(at for at in read if since < at <= until)
        is_unit = planned.unit is not None
        seen = astray if astray and astray.on != asked.on else None
        if times and not seen and (read[times[0]].on == asked.on or not is_unit):
            seen = read[times[0]]
        cuts = sorted(at for at in {*times, *edges} if since < at < until)
        for a, b in pairwise([since, *cuts, until]):
            seen = read[a] if a in read and a > since else seen
            on, power_mw = (seen.on, seen.power_mw) if seen else asked
            for outage in own.outages:
                if outage.holds_at(a) and not (seen and outage.holds_at(seen.time)):
                    on = on and not own.resource.is_stopped_at(outage.available_mw)
                    power_mw = on * min(max(power_mw, -outage.available_mw), outage.available_mw)
            yield Stretch(a, (b - a) / HOUR, on, power_mw)
        seen = read.get(until, seen)
        astray = seen if is_unit and seen and seen.on != asked.on else None
