"""A plan as the data that the page draws. Hours count from the plan's first."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import asdict
from operator import attrgetter
from statistics import median
from typing import Any, Protocol, TypeVar

from daemon.clock import iso
from daemon.plan import Plan
from daemon.presentation.stack import dispatch_layers
from solver import ThermalUnit, UnitPlan

Json = dict[str, Any]


class Hourly(Protocol):
    @property
    def hour(self) -> int: ...


H = TypeVar("H", bound=Hourly)


def plan_view(plan: Plan) -> Json:
    schedule = plan.schedule
    return {
        "run": plan.id,
        "start": iso(plan.start),
        "ran_at": iso(plan.ran_at),
        "figures": asdict(plan.figures),
        "hours": [{**asdict(h), "wind_curtailed_mw": h.wind_curtailed_mw} for h in plan.accounts],
        "shortfall_mw": dict(schedule.shortfall_mw),
        "layers": [asdict(layer) for layer in dispatch_layers(plan.case, schedule)],
        "units": [_unit(unit, schedule.thermal[unit.name]) for unit in plan.case.units],
        "findings": _findings(plan),
        "changes": [asdict(change) for change in plan.changes],
        "filled": [
            {**asdict(spell[0]), "hours": len(spell)}
            for spell in _spells(plan.filled, attrgetter("source", "method"))
        ],
        "notes": plan.notes,
        "variants": list(_variants(plan)),
    }


def _unit(unit: ThermalUnit, plan: UnitPlan) -> Json:
    """`power_mw` is None while the unit is off, and `out` lists the hours of its outages."""
    hours = zip(plan.on, plan.power_mw, strict=True)
    return {
        "name": unit.name,
        "max_mw": unit.max_mw,
        "was_on": unit.initial.on,
        "power_mw": [round(power_mw, 2) if on else None for on, power_mw in hours],
        "out": [hour for hour in range(len(plan.on)) if unit.is_out(hour)],
    }


def _findings(plan: Plan) -> list[Json]:
    """One entry for each spell of the same trouble, in the words of its worst hour."""
    entries = []
    for spell in _spells(plan.findings, attrgetter("kind", "cause", "units")):
        worst = max(spell, key=attrgetter("amount_mw"))
        entries.append(
            {**asdict(worst), "hour": spell[0].hour, "hours": len(spell), "worst": worst.hour}
        )
    return entries


def _spells(items: Iterable[H], key: Callable[[H], Hashable]) -> list[Sequence[H]]:
    """Group items that share a key and follow each other hour by hour, earliest first."""
    spells: list[Sequence[H]] = []
    open_spells: dict[Hashable, list[H]] = {}
    for item in sorted(items, key=attrgetter("hour")):
        spell = open_spells.get(key(item))
        if spell is None or spell[-1].hour + 1 != item.hour:
            spell = open_spells[key(item)] = []
            spells.append(spell)
        spell.append(item)
    return spells


def _variants(plan: Plan) -> Iterator[Json]:
    by_variant = defaultdict(list)
    for restart in plan.restarts:
        by_variant[restart.variant].append(restart)
    for variant, restarts in sorted(by_variant.items()):
        costs = [restart.cost for restart in restarts if restart.cost is not None]
        yield {
            "name": variant,
            "restarts": len(restarts),
            "lost": sum(restart.lost for restart in restarts),
            "best_cost": min(costs, default=None),
            "median_cost": median(costs) if costs else None,
        }
