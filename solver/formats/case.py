"""A whole case, to and from JSON."""

import json
from collections import Counter
from collections.abc import Mapping
from functools import partial
from itertools import starmap
from pathlib import Path
from typing import Any

from pydantic import Field, ValidationError

from solver.formats.base import JsonObject, Name, Numbers, written
from solver.formats.hedge import HEDGE_KEYS, BlockJson
from solver.formats.network import NetworkJson, network_from_json, network_to_json
from solver.formats.renewable import RENEWABLE_KEYS, RenewableJson
from solver.formats.rules import (
    ProductJson,
    RuleJson,
    product_from_json,
    product_to_json,
    rule_from_json,
    rule_to_json,
)
from solver.formats.storage import STORAGE_KEYS, StorageJson
from solver.formats.thermal import UnitJson, unit_from_json, unit_to_json
from solver.formats.trade import TRADE_KEYS, TradeJson
from solver.model.case import Case
from solver.model.checks import MAX_PROBLEMS, check_case, check_pricing
from solver.model.errors import CaseError
from solver.model.hedge import ReserveBlock
from solver.model.outage import LostCapacity
from solver.model.renewable import Renewable, WindReserve
from solver.model.reserve import TripGroup
from solver.model.storage import Storage
from solver.model.trade import Trade

MAX_FILE_BYTES = 200_000_000

_OPTIONAL = {
    "wind_fluctuation_limit": "wind_fluctuation_limit",
    "wind_t0": "initial_wind_mw",
    "step_minutes": "step_minutes",
    "reserves_down": "reserve_down_mw",
    "inertia_minimum": "inertia_minimum",
    "cover_trips": "cover_trips",
    "inertia_per_trip_mw": "inertia_per_trip_mw",
}
# The kinds whose keys map one to one: their key, the case's field, their class, their keys.
_KINDS: tuple[tuple[str, str, type, dict[str, str]], ...] = (
    ("renewable_generators", "renewables", Renewable, RENEWABLE_KEYS),
    ("storage_units", "storage", Storage, STORAGE_KEYS),
    ("trades", "trades", Trade, TRADE_KEYS),
)


class _ReserveModel(JsonObject, extra="forbid"):
    linear: float = 0.0
    quadratic: float = 0.0


class _WindReserve(JsonObject, extra="forbid"):
    up: _ReserveModel = _ReserveModel()
    down: _ReserveModel = _ReserveModel()


class _Lost(JsonObject, extra="forbid"):
    name: str
    output_mw: Numbers = 0.0
    intake_mw: Numbers = 0.0


class _Case(JsonObject):
    time_periods: int
    demand: tuple[float, ...]
    reserves: tuple[float, ...]
    thermal_generators: dict[str, UnitJson]
    renewable_generators: dict[str, RenewableJson] = Field(default_factory=dict)
    storage_units: dict[str, StorageJson] = Field(default_factory=dict)
    trades: dict[str, TradeJson] = Field(default_factory=dict)
    wind_reserve: _WindReserve = _WindReserve()
    wind_fluctuation_limit: bool = False
    wind_t0: float | None = None
    step_minutes: int = 60
    reserves_down: Numbers = 0.0
    inertia_minimum: Numbers = 0.0
    cover_trips: bool = False
    network: NetworkJson | None = None
    hedge: tuple[BlockJson, ...] = ()
    rules: dict[str, RuleJson] = Field(default_factory=dict)
    reserve_products: dict[str, ProductJson] = Field(default_factory=dict)
    trip_groups: dict[str, tuple[Name, ...]] = Field(default_factory=dict)
    inertia_per_trip_mw: float = 0.0
    lost_capacity: tuple[_Lost, ...] = ()


def read_case(path: str | Path) -> Case:
    """Read a case file, or raise a CaseError that names the file and each problem."""
    try:
        with Path(path).open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise CaseError(f"{path}: {error.strerror}") from None
    return case_from_bytes(content, str(path))


def case_from_bytes(content: bytes, path: str) -> Case:
    """Read a case file's content. `path` starts each problem's message."""
    if len(content) > MAX_FILE_BYTES:
        raise CaseError(f"{path}: larger than {MAX_FILE_BYTES // 10**6} MB")
    try:
        data = json.loads(content, object_pairs_hook=partial(_without_repeats, path))
    except CaseError:
        raise
    except json.JSONDecodeError as error:
        raise CaseError(f"{path}, line {error.lineno}: not valid JSON: {error.msg}") from None
    except UnicodeDecodeError:
        raise CaseError(f"{path}: not UTF-8 or UTF-16 text; save it as UTF-8") from None
    except (RecursionError, ValueError):
        raise CaseError(f"{path}: nested too deeply, or holds an endless number") from None
    case = case_from_json(data, path)
    check_pricing(case, path)
    return case


def _without_repeats(path: str | Path, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(result := dict(pairs)) < len(pairs):
        repeated = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise CaseError(f"{path}: the name {repeated!r} is used twice")
    return result


def case_from_json(data: object, source: str = "case") -> Case:
    """Build a checked case from parsed JSON. `source` starts each problem's message."""
    if not isinstance(data, Mapping):
        raise CaseError(f"{source}: a case is a JSON object")
    try:
        raw = _Case.model_validate(data)
    except ValidationError as error:
        found = error.errors()[:MAX_PROBLEMS]
        places = (".".join(map(str, problem["loc"])) for problem in found)
        lines = (f"{source}: {at}: {p['msg']}" for at, p in zip(places, found, strict=True))
        raise CaseError(*lines) from None
    if len(raw.demand) != raw.time_periods:
        raise CaseError(f"{source}: demand has {len(raw.demand)} values, not {raw.time_periods}")
    members: dict[str, Any] = {
        field: tuple(kind(name=name, **one.fields(keys)) for name, one in getattr(raw, key).items())
        for key, field, kind, keys in _KINDS
    }
    case = Case(
        load_mw=raw.demand,
        reserve_mw=raw.reserves,
        units=tuple(unit_from_json(name, unit) for name, unit in raw.thermal_generators.items()),
        wind_reserve_up=WindReserve(**raw.wind_reserve.up.model_dump()),
        wind_reserve_down=WindReserve(**raw.wind_reserve.down.model_dump()),
        network=network_from_json(raw.network) if raw.network else None,
        hedge=tuple(ReserveBlock(**block.fields(HEDGE_KEYS)) for block in raw.hedge),
        lost_capacity=tuple(LostCapacity(**dict(each)) for each in raw.lost_capacity),
        rules=tuple(starmap(rule_from_json, raw.rules.items())),
        reserve_products=tuple(starmap(product_from_json, raw.reserve_products.items())),
        trip_groups=tuple(starmap(TripGroup, raw.trip_groups.items())),
        **members,
        **raw.fields(_OPTIONAL),
    )
    check_case(case, source)
    return case


def case_to_json(case: Case) -> dict[str, Any]:
    """The case as JSON data, from which `case_from_json` builds an equivalent case."""
    data: dict[str, Any] = {
        "time_periods": case.steps,
        "demand": list(case.load_mw),
        "reserves": list(case.reserve_mw),
        "thermal_generators": {unit.name: unit_to_json(unit, case.step_h) for unit in case.units},
        "renewable_generators": {},
    }
    sides = {"up": case.wind_reserve_up, "down": case.wind_reserve_down}
    if models := {side: dict(vars(m)) for side, m in sides.items() if m != WindReserve()}:
        data["wind_reserve"] = models
    data |= written(case, _OPTIONAL)
    for key, field, _, keys in _KINDS:
        if members := getattr(case, field):
            data[key] = {member.name: written(member, keys) for member in members}
    if case.network:
        data["network"] = network_to_json(case.network)
    if case.hedge:
        data["hedge"] = [written(block, HEDGE_KEYS) for block in case.hedge]
    tables = {
        "rules": {rule.name: rule_to_json(rule) for rule in case.rules},
        "reserve_products": {each.name: product_to_json(each) for each in case.reserve_products},
        "trip_groups": {group.name: list(group.members) for group in case.trip_groups},
    }
    data |= {key: table for key, table in tables.items() if table}
    if case.lost_capacity:
        keys = {key: key for key in _Lost.model_fields}
        data["lost_capacity"] = [written(each, keys) for each in case.lost_capacity]
    return data
