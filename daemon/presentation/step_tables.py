"""Terminal tables with a row for each step: the whole system, and each resource's setpoint."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime
from zoneinfo import ZoneInfo

from daemon.common.clock import MINUTE
from daemon.common.names import some_of
from daemon.presentation.numbers import amount, duration, fixed
from daemon.presentation.parts import Cells, StepColumn
from daemon.presentation.tables import print_table
from daemon.presentation.timeline import PlanStep
from daemon.presentation.topics import Topics
from daemon.presentation.topics.thermal import orders_of, setpoint_digits
from daemon.presentation.wording import BALANCING, caveat_of
from daemon.records.plan import Plan

COLUMNS_A_TABLE = 16
_VERBS = {"order": "order", "start": "start", "stop": "stop", "out": "out of service:"}
_FIRST_COLUMNS = {
    "Load": "load_mw",
    "Wind": "wind_used_mw",
    "Curtailed": "wind_curtailed_mw",
    "Thermal": "thermal_mw",
    "Reserve": "up_reserve_mw",
    "Needed": "up_reserve_needed_mw",
}


class StepTables:
    """The steps may belong to several plans. The one that holds `now` is marked."""

    def __init__(self, steps: Sequence[PlanStep], zone: ZoneInfo, now: datetime | None) -> None:
        self._steps, self._zone, self._now = steps, zone, now
        self._plans = {step.plan.id: step.plan for step in steps}
        self._digits = setpoint_digits(steps[-1].plan.case)
        # Across a clock change, a time alone could mean either of two.
        has_change = len({step.start.astimezone(zone).utcoffset() for step in steps}) > 1
        self._format = "%a %H:%M %Z" if has_change else "%a %H:%M"
        self._measured = {each.name: each for each in steps[-1].plan.conditions.measured}
        self._switches: dict[tuple[int, int, str], list[str]] = defaultdict(list)
        for plan in self._plans.values():
            for order in orders_of(plan):
                self._switches[plan.id, order.step, order.action].append(order.unit)
            for start in (each for each in plan.conditions.orders if each.has_notice):
                step = plan.step_at(start.order_by)
                words = f"{start.unit} for {start.online_at.astimezone(zone):%H:%M}"
                if start.order_by != plan.time_of(step):
                    words += f" (at {start.order_by.astimezone(zone):%H:%M})"
                self._switches[plan.id, step, "order"].append(words)

    def label(self, step: PlanStep) -> str:
        return step.start.astimezone(self._zone).strftime(self._format)

    def is_now(self, step: PlanStep) -> bool:
        return self._now is not None and step.start <= self._now < step.end

    def switches(self, step: PlanStep, *, in_full: bool = False) -> Iterator[str]:
        for action, verb in _VERBS.items():
            if names := self._switches.get((step.plan.id, step.step, action)):
                yield f"{verb} {', '.join(names) if in_full else some_of(names)}"

    def under_way(self, step: PlanStep) -> Iterator[str]:
        """The starts that were ordered before a step, and come after it."""
        for order in step.plan.conditions.orders:
            if order.order_by < step.start < order.online_at:
                is_starting = step.plan.schedule.thermal[order.unit].power_mw[step.step] > 0
                state = (
                    "LATE, and expected"
                    if order.was_due
                    else "starting"
                    if is_starting
                    else "ordered"
                )
                yield f"{order.unit} is {state} for {order.online_at.astimezone(self._zone):%H:%M}"

    def balancing(self, step: PlanStep) -> Iterator[str]:
        for kind, (verb, what) in BALANCING.items():
            if power_mw := step.plan.schedule.short_mw(kind, step.step):
                order = f"{verb.lower()} {amount(power_mw, 'MW')} {what}"
                yield f"{order} ({caveat})" if (caveat := caveat_of(step.plan)) else order

    def print_totals(self, steps: Sequence[PlanStep]) -> None:
        columns = self._joined(_totals)
        rows = [
            [
                *self._cells(step, columns),
                str(step.plan.accounts[step.step].units_on),
                "; ".join([*["SHORT"] * is_short(step), *self.switches(step)]),
            ]
            for step in steps
        ]
        headers = ["Time", *columns, "On", "To do"]
        short = {row for row, step in enumerate(steps) if is_short(step)}
        print_table(headers, rows, text_columns={0, len(headers) - 1}, alarming_rows=short)

    def print_setpoints(self, steps: Sequence[PlanStep], *, in_full: bool) -> None:
        """Unless `in_full`, idle units are left out, and so is a table too wide to read."""
        columns = self._joined(_setpoints)
        names = [
            name
            for name, by_plan in columns.items()
            if in_full
            or (name in self._measured and self._measured[name].on)
            or any(mw is not None for values in by_plan.values() for mw in values)
        ]
        if len(names) > 2 * COLUMNS_A_TABLE and not in_full:
            print(f"\n{len(names)} resources run; `windcommit show --format csv` lists them all.")
            return
        width = -(-len(names) // -(-len(names) // COLUMNS_A_TABLE)) if names else 1
        for first in range(0, len(names), width):
            part = {name: columns[name] for name in names[first : first + width]}
            print()
            rows = [] if in_full else self._measured_rows(list(part))
            rows += [self._cells(step, part) for step in steps]
            print_table(["Time", *part], rows, text_columns={0})

    def _joined(self, of_plan: Callable[[Plan], list[StepColumn]]) -> dict[str, dict[int, Cells]]:
        columns: dict[str, dict[int, Cells]] = defaultdict(dict)
        for plan in self._plans.values():
            for column in of_plan(plan):
                # A farm may bear the name of a unit.
                is_taken = plan.id in columns[column.heading]
                columns[column.heading + " 2" * is_taken][plan.id] = column.values
        return columns

    def _cells(self, step: PlanStep, columns: dict[str, dict[int, Cells]]) -> list[str]:
        series = (by_plan.get(step.plan.id) for by_plan in columns.values())
        values = (each[step.step] if each else None for each in series)
        return [self.label(step) + " now" * self.is_now(step), *map(self._cell, values)]

    def _cell(self, value: float | str | None) -> str:
        if value is None or isinstance(value, str):
            return value or "-"
        return fixed(value, self._digits)

    def _measured_rows(self, names: Sequence[str]) -> list[list[str]]:
        """What the newest of the runs read, and how long ago that was measured."""
        plan = self._steps[-1].plan
        readings = [self._measured.get(name) for name in names]
        if not any(readings):
            return []
        now = self._now if self._now and self._now < plan.end else plan.ran_at
        ages = (each and duration(max(0, (now - each.time) / MINUTE)) for each in readings)
        return [
            ["Measured", *(self._cell(each.power_mw) if each else "" for each in readings)],
            ["Age", *(age or "" for age in ages)],
        ]


def is_short(step: PlanStep) -> bool:
    return any(amounts[step.step] for amounts in step.plan.schedule.shortfall_mw.values())


def _totals(plan: Plan) -> list[StepColumn]:
    first = [
        StepColumn(heading, [getattr(account, field) for account in plan.accounts])
        for heading, field in _FIRST_COLUMNS.items()
    ]
    return first + Topics(plan).gather(lambda topic: topic.totals())


def _setpoints(plan: Plan) -> list[StepColumn]:
    resources = Topics(plan).gather(lambda topic: topic.resources())
    return [StepColumn(resource.name, resource.power_mw) for resource in resources]
