"""Thermal units: outputs, starts and stops, and what changed since the last plan."""

from collections.abc import Iterator
from dataclasses import replace

from daemon.common.clock import MINUTE
from daemon.presentation.colours import unit_colours
from daemon.presentation.numbers import amount, count, digits_for, money
from daemon.presentation.parts import Figure, Log, LogEntry, Order, ResourcePower, Series
from daemon.presentation.stack import dispatch_layers
from daemon.presentation.topics.topic import Topic
from daemon.records.plan import Plan
from solver import Case


class ThermalTopic(Topic):
    def resources(self) -> Iterator[ResourcePower]:
        colours = unit_colours(self.case.units)
        for unit in self.case.units:
            plan = self.schedule.thermal[unit.name]
            steps = list(zip(plan.on, plan.power_mw, strict=True))
            power_mw = [mw if on or mw else None for on, mw in steps]
            passing = [step for step, (on, mw) in enumerate(steps) if mw and not on]
            out = [step for step, on in enumerate(plan.on) if not on and unit.is_out(step)]
            yield ResourcePower(
                "unit", unit.name, colours[unit.name], power_mw, unit.max_mw, out, (), passing
            )

    def layers(self) -> list[Series]:
        return dispatch_layers(self.case, self.schedule)

    def figures(self) -> Iterator[Figure]:
        figures, currency = self.plan.figures, self.style.currency
        starts = f"with {money(figures.start_cost, currency)} for {count(figures.starts, 'start')}"
        notes = [starts] if figures.starts else []
        if unserved_mwh := figures.shortfall_mwh["load"]:
            notes.append(f"with nothing counted for {amount(unserved_mwh, 'MWh')} not served")
        yield Figure("Cost", money(figures.cost, currency), ", ".join(notes))

    def logs(self) -> Iterator[Log]:
        entries = [
            LogEntry(
                change.hour,
                change.hours,
                f"{change.unit} is now {'on' if change.on else 'off'}"
                f" for {self.length(change.hours)}",
            )
            for change in sorted(self.plan.changes, key=lambda change: change.hour)
        ]
        yield Log("changes", "Changes since the last plan", entries)


def setpoint_digits(case: Case) -> int:
    """A diesel of a few MW needs its decimal, unless the system is too large to notice it."""
    peak_mw = max(map(abs, case.load_mw))
    has_small_units = peak_mw < 1000 and any(unit.max_mw < 50 for unit in case.units)
    return max(digits_for(peak_mw), int(has_small_units))


def orders_of(plan: Plan) -> list[Order]:
    """Every start and stop, earliest first. The first step is compared with the state before it."""
    orders, starts = [], {(each.unit, each.online_at): each for each in plan.conditions.orders}
    for unit in plan.case.units:
        planned = plan.schedule.thermal[unit.name]
        before = (unit.initial.on, *planned.on)
        for step, on in enumerate(planned.on):
            if on and not before[step]:
                order = Order(step, "start", unit.name, planned.power_mw[step])
                if start := starts.get((unit.name, time := plan.time_of(step))):
                    order = replace(
                        order,
                        notice_min=(time - start.order_by) // MINUTE,
                        run_up_min=len(unit.run_up_mw) * plan.case.step_minutes,
                        late_min=(time - (start.was_due or time)) // MINUTE,
                    )
                orders.append(order)
            elif before[step] and not on:
                orders.append(Order(step, "out" if unit.is_out(step) else "stop", unit.name, 0.0))
    return sorted(orders, key=lambda order: (order.step, order.action != "start"))
