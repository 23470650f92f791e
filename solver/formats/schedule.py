"""A schedule, to and from JSON."""

from collections.abc import Iterable, Mapping
from typing import Any

from solver.model.errors import CaseError
from solver.model.schedule import Schedule, StoragePlan, UnitPlan

# Tables of series by name, which are written only if they hold any.
_TABLES = {
    "trades": "trade_mw",
    "links": "link_mw",
    "bus_imbalance": "bus_imbalance_mw",
    "flows": "flow_mw",
    "bus_prices": "bus_price",
}
_RULE_TABLES = {
    "rule_shortfall": "rule_shortfall",
    "reserve_prices": "reserve_price",
    "rule_prices": "rule_price",
}


def schedule_to_json(schedule: Schedule) -> dict[str, Any]:
    """The schedule as JSON data."""
    data: dict[str, Any] = {
        "cost": schedule.cost,
        "lower_bound": schedule.lower_bound,
        "gap": schedule.gap,
        "thermal": {
            name: {"on": [int(on) for on in plan.on], "power": list(plan.power_mw)}
            for name, plan in schedule.thermal.items()
        },
        "renewable": _lists(schedule.renewable_mw),
        "shortfall": _lists(schedule.shortfall_mw),
    }
    optional = {
        "price": list(schedule.price),
        "storage": {
            name: {"power": list(plan.power_mw), "energy": list(plan.energy_mwh)}
            for name, plan in schedule.storage.items()
        },
        **{key: _lists(getattr(schedule, field)) for key, field in _TABLES.items()},
    }
    bounds = {"shortfall_bound": schedule.shortfall_bound, "cost_bound": schedule.cost_bound}
    data |= {key: value for key, value in optional.items() if value}
    data |= {key: value for key, value in bounds.items() if value is not None}
    short = {name: mw for name, mw in schedule.shortfall_mw.items() if name in schedule.reserve_mw}
    optional = {
        "reserve": {name: _lists(awards) for name, awards in schedule.reserve_mw.items()},
        "reserve_shortfall": _lists(short),
        **{key: _lists(getattr(schedule, field)) for key, field in _RULE_TABLES.items()},
    }
    return data | {key: value for key, value in optional.items() if value}


def schedule_from_json(data: Mapping[str, Any]) -> Schedule:
    """Build a schedule from parsed JSON. Whether it fits a case is for `validate` to say."""
    try:
        short = (data.get("shortfall") or {}) | (data.get("reserve_shortfall") or {})
        tables: dict[str, Any] = {
            field: _tuples(data.get(key)) for key, field in (_TABLES | _RULE_TABLES).items()
        }
        return Schedule(
            cost=float(data["cost"]),
            lower_bound=data.get("lower_bound"),
            thermal={
                name: UnitPlan(tuple(map(bool, plan["on"])), _floats(plan["power"]))
                for name, plan in data["thermal"].items()
            },
            renewable_mw=_tuples(data.get("renewable")),
            shortfall_mw={name: _floats(mw) for name, mw in short.items() if any(mw or ())},
            storage={
                name: StoragePlan(_floats(plan["power"]), _floats(plan.get("energy", ())))
                for name, plan in data.get("storage", {}).items()
            },
            price=_floats(data.get("price") or ()),
            shortfall_bound=data.get("shortfall_bound"),
            cost_bound=data.get("cost_bound"),
            reserve_mw={name: _tuples(each) for name, each in data.get("reserve", {}).items()},
            **tables,
        )
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise CaseError(f"not a schedule: {error!r}") from None


def _floats(values: Iterable[Any]) -> tuple[float, ...]:
    return tuple(map(float, values))


def _lists(table: Mapping[str, tuple[float, ...]]) -> dict[str, list[float]]:
    return {name: list(series) for name, series in table.items()}


def _tuples(table: Mapping[str, Any] | None) -> dict[str, tuple[float, ...]]:
    return {name: _floats(series) for name, series in (table or {}).items()}
