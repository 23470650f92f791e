"""Outages and instructions with their reasons, and what was measured."""

from collections.abc import Iterator
from dataclasses import asdict, replace
from datetime import datetime
from typing import Any

from daemon.common.clock import iso
from daemon.presentation.numbers import amount
from daemon.presentation.parts import Log, LogEntry, ResourcePower, StepColumn, Tone
from daemon.presentation.topics.topic import Topic
from daemon.records.plan import Plan
from daemon.records.plant_status import GivenPeriod, Instruction, Outage, Period

_JSON_FIELDS = {
    "outages": ("unit", "start", "end", "available_mw", "reason"),
    "instructions": ("unit", "start", "end", "on", "reason", "cause"),
    "measured": ("name", "time", "on", "power_mw", "energy_mwh", "planned_mw"),
    "off_plan": ("name", "kind", "since", "planned_mw", "measured_mw", "until"),
}


class Restrictions(Topic):
    def columns(self) -> Iterator[StepColumn]:
        if entries := list(self._entries()):
            texts = [
                "; ".join(each.text for each in entries if 0 <= step - each.step < each.steps)
                for step in range(self.case.steps)
            ]
            yield StepColumn("restrictions", texts)

    def json(self) -> Iterator[tuple[str, Any]]:
        for key, fields in _JSON_FIELDS.items():
            if items := [asdict(item) for item in getattr(self.plan.conditions, key)]:
                yield key, [{field: _plain(item[field]) for field in fields} for item in items]

    def logs(self) -> Iterator[Log]:
        entries = sorted(self._entries(), key=lambda entry: entry.step)
        yield Log("restrictions", "Outages and instructions", entries, is_trouble=True)

    def _entries(self) -> Iterator[LogEntry]:
        conditions = self.plan.conditions
        for each in conditions.off_plan:
            if each.kind == "stopped":
                period = Period(each.name, each.since, each.until)
                what = "has not started" if each.is_late_start else "has stopped"
                yield from self._entry(period, "is left out", f"telemetry shows that it {what}")
        for outage in conditions.outages:
            yield from self._entry(outage, _outage_words(outage), outage.reason)
        for instruction in conditions.instructions:
            yield from self._instruction(instruction)

    def _instruction(self, instruction: Instruction) -> Iterator[LogEntry]:
        state = instruction.state
        if instruction.followed:
            return self._entry(instruction, f"is held {state}", instruction.reason)
        what = f"was to be held {state}" + f" ({instruction.reason})" * bool(instruction.reason)
        return self._entry(instruction, what, instruction.cause, "Not followed", "warn")

    def _entry(
        self, period: Period, what: str, why: str | None, heading: str = "", tone: Tone = ""
    ) -> Iterator[LogEntry]:
        if steps := period.steps(self.plan.start, self.plan.step, self.case.steps):
            until = self.when(period.end) if period.end else "further notice"
            text = f"{period.unit} {what} until {until}" + (
                f": {self.in_local_time(why)}" if why else ""
            )
            if isinstance(period, GivenPeriod) and period.user:
                text += f" (entered by {period.user})"
            yield LogEntry(steps.start, len(steps), text, heading, tone, _plain(period.end))


def with_outages(resource: ResourcePower, plan: Plan) -> ResourcePower:
    """Mark the steps in which a resource of any kind is out or derated."""
    status = plan.conditions
    stopped = (each for each in status.off_plan if each.kind == "stopped" and each.until)
    periods: list[tuple[Period, float]] = [(each, each.available_mw) for each in status.outages]
    periods += [(Period(each.name, each.since, each.until), 0.0) for each in stopped]
    out, derated = set(resource.out), set[int]()
    for period, available_mw in periods:
        if period.unit == resource.name:
            steps = period.steps(plan.start, plan.step, plan.case.steps)
            (derated if available_mw else out).update(steps)
    return replace(resource, out=sorted(out), derated=sorted(derated - out))


def _outage_words(outage: Outage) -> str:
    if outage.available_mw > 0:
        return f"is limited to {amount(outage.available_mw, 'MW')}"
    return "is out of service"


def _plain(value: Any) -> Any:
    return iso(value) if isinstance(value, datetime) else value
