"""A case's rules and reserve products, with the changes that a what-if makes to them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any
from zoneinfo import ZoneInfo

from daemon.common.errors import UsageError
from daemon.config import Config
from daemon.config.rule import RuleConfig
from daemon.planning.case.periods import in_force
from daemon.records.plan import Plan
from solver import Case, ReserveProduct, Rule, value_at
from solver.model.series import Series

_SIDES = {"minimum": -math.inf, "maximum": math.inf}


@dataclass(frozen=True)
class RuleChanges:
    """By name. A limit is one number for the only one that there is, or a minimum and a maximum."""

    dropped: Sequence[str] = ()
    limits: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    prices: Mapping[str, float] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.dropped or self.limits or self.prices)


def rule_names(case: Case) -> dict[str, list[str]]:
    """What each name stands for. That of a rule with `each` means all its members' rules."""
    names = {each.name: [each.name] for each in case.reserve_products}
    names |= {each.name: [each.name] for each in case.rules}
    families: dict[str, list[str]] = {}
    for rule in (rule for rule in case.rules if ": " in rule.name):
        families.setdefault(rule.name.rpartition(": ")[0], []).append(rule.name)
    return families | names


def with_changed_rules(plan: Plan, case: Case, changes: RuleChanges, steps: range) -> Case:
    rules = tuple(_rule(plan, rule, changes, steps) for rule in case.rules)
    products = (_product(each, changes, steps, case.steps) for each in case.reserve_products)
    return replace(case, rules=rules, reserve_products=tuple(products))


def _rule(plan: Plan, rule: Rule, changes: RuleChanges, steps: range) -> Rule:
    """A window is changed whole if the steps touch it."""
    spans = rule.spans(plan.case.steps)
    touched = [first < steps.stop and steps.start < end for first, end in spans]

    def patched(key: str, values: Sequence[float]) -> dict[str, Any]:
        old = (value_at(getattr(rule, key), place) for place in range(len(spans)))
        return {key: tuple(b if t else a for a, b, t in zip(old, values, touched, strict=True))}

    if (price := changes.prices.get(rule.name)) is not None:
        if rule.price is None and not all(touched):
            raise UsageError(f"{rule.name} has no price, so it takes one for the whole plan only")
        price /= plan.case.step_h if rule.is_count and rule.windows is None else 1
        rule = replace(rule, price=rule.price or 0.0, firm=False)
        rule = replace(rule, **patched("price", [price] * len(spans)))
    if rule.name in changes.dropped:
        for key, none in _SIDES.items():
            rule = replace(rule, **patched(key, [none] * len(spans)))
    elif limits := changes.limits.get(rule.name):
        has = [k for k in _SIDES if any(map(math.isfinite, _values(getattr(rule, k), len(spans))))]
        if len(limits) == 1 != len(has):
            raise UsageError(f"give {rule.name} a minimum and a maximum, as in {rule.name}=10..40")
        for key, limit in zip(has if len(limits) == 1 else _SIDES, limits, strict=True):
            rule = replace(rule, **patched(key, _by_place(plan, rule, key, limit)))
    return rule


def _by_place(plan: Plan, rule: Rule, key: str, limit: float) -> list[float]:
    """A period's limit is for all of it, so what it has used comes off."""
    spans, side = rule.spans(plan.case.steps), list(_SIDES).index(key)
    periods = next((each.periods for each in plan.rules if each.name == rule.name), ())
    found = []
    for period, (first, end) in zip(periods, spans, strict=False):
        share = (end - first) * plan.step / (period.end - max(period.start, plan.start))
        found.append(replace(period, minimum=limit, maximum=limit).left(share, rule.is_count)[side])
    return found or [limit] * len(spans)


def _product(
    product: ReserveProduct, changes: RuleChanges, steps: range, count: int
) -> ReserveProduct:
    def patched(series: Series, value: float) -> tuple[float, ...]:
        return tuple(value if at in steps else value_at(series, at) for at in range(count))

    name = product.name
    if (price := changes.prices.get(name)) is not None:
        if any(_values(product.sell_max_mw, count)):
            product = replace(product, sell_price=patched(product.sell_price, price))
        else:
            offers = (replace(each, price=patched(each.price, price)) for each in product.providers)
            product = replace(product, providers=tuple(offers))
    if name in changes.dropped:
        if len(steps) < count and (product.wind_share or product.trip_share):
            raise UsageError(f"{name} follows wind or trips, so drop it for the whole plan only")
        need_mw, sell_mw = patched(product.need_mw, 0.0), patched(product.sell_max_mw, 0.0)
        return replace(product, need_mw=need_mw, sell_max_mw=sell_mw, wind_share=0, trip_share=0)
    if limits := changes.limits.get(name):
        if len(limits) > 1 or limits[0] < 0:
            raise UsageError(f"give {name} the MW that are needed, as in {name}=20")
        return replace(product, need_mw=patched(product.need_mw, limits[0]))
    return product


def following_load(plan: Plan, case: Case, config: Config) -> Case:
    """A case with another load than the plan's, and the limits and needs that go with that."""
    pairs = zip(case.load_mw, plan.case.load_mw, strict=True)
    more_mw = [max(0.0, new) - max(0.0, old) for new, old in pairs]
    shares = {table.name: table.load_share for table in config.reserve_product}
    tables, zone = {table.name: table for table in config.rules}, ZoneInfo(config.timezone)

    def product(each: ReserveProduct) -> ReserveProduct:
        share, old_mw = shares.get(each.name, 0.0), _values(each.need_mw, case.steps)
        need_mw = (max(0.0, a + share * b) for a, b in zip(old_mw, more_mw, strict=True))
        return replace(each, need_mw=tuple(need_mw))

    def limit(table: RuleConfig, rule: Rule, key: str, step: int) -> float:
        old, given = value_at(getattr(rule, key), step), getattr(table, key)
        share, load_mw = getattr(table, f"{key}_load_share"), case.load_mw[step]
        if table.above_load_mw is not None and load_mw <= table.above_load_mw:
            return _SIDES[key]
        if math.isfinite(old) or table.above_load_mw is None or given is share is None:
            return old + (share or 0.0) * more_mw[step]
        since, until = in_force(table, zone, plan.start, plan.end)
        if not (since < plan.time_of(step + 1) and plan.time_of(step) < until):
            return old
        if not isinstance(given, float | None):
            raise UsageError(f"that load brings in {rule.name}, whose {key} the plan did not keep")
        return (given or 0.0) + (share or 0.0) * max(0.0, load_mw)

    def rule(each: Rule) -> Rule:
        table = tables.get(each.name) or tables.get(each.name.rpartition(": ")[0])
        if table is None or each.windows is not None:
            return each
        low, high = ([limit(table, each, key, at) for at in range(case.steps)] for key in _SIDES)
        return replace(each, minimum=tuple(map(min, low, high)), maximum=tuple(high))

    products = tuple(map(product, case.reserve_products))
    return replace(case, rules=tuple(map(rule, case.rules)), reserve_products=products)


def _values(series: Series, count: int) -> list[float]:
    return [value_at(series, place) for place in range(count)]
