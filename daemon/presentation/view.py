"""A plan as the data that the page draws. Steps count from the plan's first."""

from collections.abc import Iterator
from dataclasses import is_dataclass
from statistics import median
from typing import Any

from daemon.common.clock import iso
from daemon.presentation.numbers import count, money
from daemon.presentation.parts import Chart, Figure, Style
from daemon.presentation.proof import proof_of
from daemon.presentation.readings import readings_of
from daemon.presentation.released import SHORTFALLS, shortfall_words
from daemon.presentation.topics import Topics, warnings_of
from daemon.presentation.topics.restrictions import with_outages
from daemon.presentation.topics.thermal import orders_of, setpoint_digits
from daemon.presentation.wording import BALANCING, caveat_of
from daemon.records.plan import Plan
from daemon.warnings import WarningRecord
from solver import VARIANTS, Restart

Json = dict[str, Any]

MAX_BANNERS = 20  # The log of shortfalls and the table of rules have them all.


def plan_view(plan: Plan, style: Style | None = None) -> Json:
    style = style or Style()
    topics, case, short = Topics(plan, style), plan.case, plan.schedule.shortfall_mw
    view = {
        "run": plan.id,
        "start": iso(plan.start),
        "ran_at": iso(plan.ran_at),
        "steps": case.steps,
        "step_min": case.step_minutes,
        "digits": setpoint_digits(case),
        "currency": style.currency,
        "resources": [with_outages(each, plan) for each in topics.gather(lambda t: t.resources())],
        "readings": readings_of(plan.conditions),
        "orders": orders_of(plan),
        "balancing": [
            {"verb": verb, "object": what, "power_mw": short[kind]}
            for kind, (verb, what) in BALANCING.items()
            if kind in short
        ],
        "changes": [{"unit": c.unit, "step": c.hour, "steps": c.hours} for c in plan.changes],
        "shortfalls": list(_shortfalls(plan)),
        "caveat": caveat_of(plan),
        "warnings": [_warning(each) for each in warnings_of(plan, style)],
        "notes": plan.notes,
        "dispatch": Chart("dispatch", "Dispatch", "MW", topics.gather(lambda t: t.layers())),
        "figures": topics.gather(lambda topic: topic.figures()),
        "charts": topics.gather(lambda topic: topic.charts()),
        "curves": [each for each in plan.risk.learnt if each.curve] if plan.risk else [],
        "logs": [log for log in topics.gather(lambda topic: topic.logs()) if log.entries],
        "tables": [table for table in topics.gather(lambda topic: topic.tables()) if table.rows],
        "grid": _grid(plan, style),
        "cost": plan.schedule.cost,
        "winner": plan.winner if any(each.cost is not None for each in plan.restarts) else None,
        "search": list(_search(plan, style)),
        "variants": list(_variants(plan)),
    }
    return as_json(view)


def as_json(data: Any) -> Any:
    """Parts as plain data, without the digits that no screen shows."""
    if isinstance(data, float):
        return round(data, 4)
    if isinstance(data, list | tuple):
        return [as_json(item) for item in data]
    if isinstance(data, dict):
        return {key: as_json(value) for key, value in data.items()}
    return as_json(vars(data)) if is_dataclass(data) else data


def _warning(record: WarningRecord) -> Json:
    return {
        "code": record.code,
        "resource": record.resource,
        "heading": record.heading,
        "text": record.detail,
        "severity": record.severity,
        "end": record.end and iso(record.end),
    }


def _shortfalls(plan: Plan) -> Iterator[Json]:
    """Each kind, with its amount and its cause in each step."""
    units = {each.name: each.unit for each in plan.requirements}
    kinds = sorted(plan.schedule.shortfall_mw.items(), key=lambda each: each[0] not in SHORTFALLS)
    for kind, amounts in kinds[:MAX_BANNERS]:
        words = shortfall_words(kind)
        yield {
            "kind": kind,
            "heading": words.heading,
            "tone": words.tone,
            "unit": units.get(kind, "MWh" if kind == "end_energy" else "MW"),
            "amounts": amounts,
            "causes": {each.hour: each.text for each in plan.findings if each.kind == kind},
        }


def _grid(plan: Plan, style: Style) -> Json | None:
    if plan.case.network is None:
        return None
    from daemon.presentation.diagram import diagram_of  # Slow to import, and seldom needed.

    return diagram_of(plan, style.currency)


def _search(plan: Plan, style: Style) -> Iterator[Figure]:
    schedule = plan.schedule
    yield Figure("Cost", money(schedule.cost, style.currency))
    yield from proof_of(plan.case, schedule, style.currency)
    if plan.seconds:
        yield Figure("The run took", f"{plan.seconds:.1f} s")
    yield Figure("Size", count(len(plan.case.units), "unit"), count(plan.case.steps, "step"))


def _variants(plan: Plan) -> Iterator[Json]:
    by_variant: dict[str, list[Restart]] = {variant: [] for variant in VARIANTS}
    for restart in plan.restarts:
        by_variant.setdefault(restart.variant, []).append(restart)
    for variant, restarts in sorted(by_variant.items()):
        costs = [restart.cost for restart in restarts if restart.cost is not None]
        yield {
            "name": variant,
            "restarts": len(restarts),
            "lost": sum(restart.lost for restart in restarts),
            "best_cost": min(costs, default=None),
            "median_cost": median(costs) if costs else None,
        }
