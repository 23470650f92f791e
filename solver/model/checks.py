"""What makes a case unusable before any search. Each kind of resource checks its own numbers."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

from solver.model.case import Case
from solver.model.errors import CaseError
from solver.model.hedge import block_problems
from solver.model.network import network_problems
from solver.model.renewable import renewable_problems
from solver.model.reserve import MAX_PRODUCTS, ReserveProduct, member_problems, product_problems
from solver.model.rule import MAX_RULES, MAX_TERMS, Rule, rule_problems
from solver.model.schedule import SHORTFALL_KINDS
from solver.model.series import MAX_MW, TOLERANCE_MW, series_problems
from solver.model.storage import storage_problems
from solver.model.thermal_checks import pricing_problems, start_problems, thermal_problems
from solver.model.trade import trade_problems

MAX_UNITS = 20_000
MAX_STEPS = 2_016  # a week of five minutes
MAX_UNIT_STEPS = 600_000
MAX_PROBLEMS = 50

# By the case's field: what a member is called, and its check.
_KINDS: dict[str, tuple[str, Callable[[Any, int], Iterator[str]]]] = {
    "units": ("unit", thermal_problems),
    "renewables": ("renewable", renewable_problems),
    "storage": ("storage", storage_problems),
    "trades": ("trade", trade_problems),
}


def check_case(case: Case, source: str = "case") -> None:
    """Raise a CaseError that lists the problems, if there is any."""
    _raise_any(source, _case_problems(case))


def check_pricing(case: Case, source: str = "case") -> None:
    """Refuse to plan on curves that misprice output. A stored plan that has one still opens."""
    _raise_any(source, (f"unit {u.name!r}: {p}" for u in case.units for p in pricing_problems(u)))


def _raise_any(source: str, problems: Iterable[str]) -> None:
    if lines := [f"{source}: {problem}" for problem in islice(problems, MAX_PROBLEMS)]:
        raise CaseError(*lines)


def _case_problems(case: Case) -> Iterator[str]:
    if not 1 <= case.steps <= MAX_STEPS:
        yield f"there are {case.steps} steps; plan 1 to {MAX_STEPS}"
        return
    if not 1 <= len(case.units) <= MAX_UNITS:
        yield f"there are {len(case.units)} thermal units; plan 1 to {MAX_UNITS}"
        return
    if len(case.units) * case.steps > MAX_UNIT_STEPS:
        yield (
            f"there are {len(case.units)} units and {case.steps} steps; their product may be at"
            f" most {MAX_UNIT_STEPS}, so plan fewer hours or longer steps"
        )
        return
    if not 1 <= case.step_minutes <= 60:
        yield f"step_minutes is {case.step_minutes}; a step lasts 1 to 60 minutes"
        return
    yield from _system_problems(case)
    if problems := list(islice(_resource_problems(case), MAX_PROBLEMS)):
        yield from problems
        return
    for unit in case.units:
        causes = start_problems(unit, case.steps, case.step_h)
        yield from (f"unit {unit.name!r}: {cause}" for cause in causes)
    yield from _first_ramp_problems(case)
    yield from _rule_problems(case)
    for block in case.hedge:
        yield from (f"hedge: {cause}" for cause in block_problems(block, case.steps))
    for lost in case.lost_capacity:
        for series in (lost.output_mw, lost.intake_mw):
            yield from series_problems(f"lost capacity of {lost.name!r}", series, case.steps)
    if network := case.network:
        for group in (network.buses, network.lines, network.links):
            yield from _repeated_names(group)
        yield from network_problems(network, case.load_mw)
        buses = {bus.name for bus in network.buses}
        for resource in case.resources:
            if resource.bus is None:
                yield f"{resource.name!r} names no bus; with a network, every resource needs one"
            elif resource.bus not in buses:
                yield f"{resource.name!r} stands at {resource.bus!r}, which is not a bus"


def _resource_problems(case: Case) -> Iterator[str]:
    for field, (word, check) in _KINDS.items():
        members = getattr(case, field)
        yield from _repeated_names(members)
        for member in members:
            yield from (f"{word} {member.name!r}: {cause}" for cause in check(member, case.steps))


def _system_problems(case: Case) -> Iterator[str]:
    yield from series_problems("demand", case.load_mw, case.steps, -MAX_MW)
    yield from series_problems("reserves", case.reserve_mw, case.steps)
    yield from series_problems("reserves_down", case.reserve_down_mw, case.steps)
    yield from series_problems("inertia_minimum", case.inertia_minimum, case.steps)
    yield from series_problems("inertia_per_trip_mw", case.inertia_per_trip_mw, case.steps)
    for model in (case.wind_reserve_up, case.wind_reserve_down):
        if not (0 <= model.linear <= MAX_MW and 0 <= model.quadratic <= MAX_MW):
            yield "wind reserve coefficients must be finite, and zero or more"
    if case.initial_wind_mw is not None and not 0 <= case.initial_wind_mw <= MAX_MW:
        yield f"the wind before the first step, {case.initial_wind_mw:g} MW, is out of range"


def _rule_problems(case: Case) -> Iterator[str]:
    """Of rules, reserve products and trip groups, which all name resources."""
    if not (case.rules or case.reserve_products or case.trip_groups):
        return
    for count, most, what in (
        (len(case.rules), MAX_RULES, "rules"),
        (sum(len(rule.terms) for rule in case.rules), MAX_TERMS, "terms in the rules"),
        (len(case.reserve_products), MAX_PRODUCTS, "reserve products"),
    ):
        if count > most:
            yield f"there are {count} {what}; plan at most {most}"
            return
    kind_of = {line.name: "line" for line in (case.network.lines if case.network else ())}
    kind_of |= {link.name: "link" for link in (case.network.links if case.network else ())}
    for field, (word, _) in _KINDS.items():
        kind_of |= {member.name: word for member in getattr(case, field)}
    named: list[Rule | ReserveProduct] = [*case.rules, *case.reserve_products]
    yield from _repeated_names(case.resources)
    yield from _repeated_names(named)
    for name in sorted({each.name for each in named} & {*SHORTFALL_KINDS, "curtailment", ""}):
        yield f"a rule or reserve product may not be called {name!r}"
    for rule in case.rules:
        causes = rule_problems(rule, case.steps, kind_of)
        yield from (f"rule {rule.name!r}: {cause}" for cause in causes)
    for product in case.reserve_products:
        causes = product_problems(product, case.steps, kind_of)
        yield from (f"reserve product {product.name!r}: {cause}" for cause in causes)
    for group in case.trip_groups:
        causes = member_problems(group.members, kind_of)
        yield from (f"trip group {group.name!r}: {cause}" for cause in causes)


def _first_ramp_problems(case: Case) -> Iterator[str]:
    """A unit's own check allows for an hour's ramp, which a shorter step does not have."""
    for unit in case.units:
        lack_mw = unit.min_mw - unit.initial.power_mw
        step_ramp_mw = unit.ramp_up_mw * case.step_h + TOLERANCE_MW / 2
        if unit.initial.on and step_ramp_mw < lack_mw <= unit.ramp_up_mw:
            yield (
                f"unit {unit.name!r}: it runs at {unit.initial.power_mw:g} MW,"
                " over one step's ramp below its minimum"
            )


def _repeated_names(members: Sequence[Any]) -> Iterator[str]:
    counts = Counter(member.name for member in members)
    yield from (f"the name {name!r} is used twice" for name, n in counts.items() if n > 1)
