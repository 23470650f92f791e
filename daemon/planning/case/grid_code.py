"""A site's own rules, reserve products and trip groups, laid over a run's case."""

import math
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from zoneinfo import ZoneInfo

from daemon.config import Config
from daemon.config.rule import RuleConfig
from daemon.planning.case.members import EVERY_RESOURCE, Members
from daemon.planning.case.products import reserve_product
from daemon.planning.case.rules import RuleMaker, parts_of
from daemon.planning.case.steps import Steps
from daemon.planning.case.terms import TermSums
from daemon.planning.site import PlantFiles
from daemon.planning.state import State
from daemon.planning.state.restrictions import limited
from daemon.planning.state.usage import Usage
from daemon.records.rules import RuleRecord
from forecasts import InputError
from solver import SHORTFALL_KINDS, Case, Rule, TripGroup, case_from_json, case_to_json
from solver.model.rule import MAX_RULES, MAX_TERMS

_MAX_PROBLEMS = 20


def with_grid_code(
    case: Case, config: Config, plant: PlantFiles, state: State, steps: Steps
) -> tuple[Case, tuple[RuleRecord, ...]]:
    """The case, and what its plan is to keep of each rule. InputError names all that are wrong."""
    instructed = list(_instructed(plant, state, ZoneInfo(config.timezone)))
    if not (config.has_grid_code or instructed):
        return case, ()
    members, problems = Members(config, plant), list[str]()
    for cycle in config.combined_cycle:
        with _naming(f"combined cycle {cycle.name!r}", problems):
            case = _without_lone_steam(case, members, cycle.gas_turbines, cycle.steam_turbine)
    if problems:
        raise InputError(*problems)
    sums = TermSums(config, plant.fleet, case)
    usage = state.usage or Usage(steps.start)
    maker = RuleMaker(sums, usage, steps, case.load_mw, ZoneInfo(config.timezone))
    rules: list[tuple[Rule, RuleRecord]] = []
    products, groups, rule_count, term_count = [], [], 0, 0
    for table in config.rules:
        with _naming(f"rule {table.name!r}", problems):
            parts = parts_of(table, members)
            size = sum(len(names) for _, names in parts)
            rule_count, term_count = rule_count + (size if table.each else 1), term_count + size
            if rule_count > MAX_RULES or term_count > MAX_TERMS:
                limits = f"{MAX_RULES:,} rules, with {MAX_TERMS:,} members in all"
                problems.append(f"rule {table.name!r}: a site may have {limits}")
                break
            rules += maker.rules(table, parts)
    for table in instructed:
        rules += maker.rules(table, [(table.all_terms[0], list(table.of))])
    for product in config.reserve_product:
        with _naming(f"reserve product {product.name!r}", problems):
            products.append(reserve_product(product, members, case, steps))
    for name, words in config.reserve.trip_groups.items():
        with _naming(f"trip group {name!r}", problems):
            found = members.of(words, EVERY_RESOURCE, "cannot be in a trip group")
            groups.append(TripGroup(name, tuple(each.name for each in found)))
    records = tuple(record for _, record in (*rules, *products))
    names = Counter([*SHORTFALL_KINDS, "curtailment", *(record.name for record in records)])
    problems += [
        f"the name {n!r} is taken; rename one rule or product" for n in names if names[n] > 1
    ]
    if problems:
        raise InputError(*problems)
    case = replace(
        case,
        rules=(*(rule for rule, _ in rules), *case.rules),
        reserve_products=tuple(product for product, _ in products),
        trip_groups=tuple(groups),
    )
    return case_from_json(case_to_json(case), "the run's case"), records


def _instructed(plant: PlantFiles, state: State, zone: ZoneInfo) -> Iterator[RuleConfig]:
    """A rule for each instruction in MW."""
    counts: Counter[str] = Counter()
    for each in plant.instructions:
        if each.followed and each.has_limits and not each.has_ended(state.now):
            counts[each.unit] += 1
            yield RuleConfig.model_construct(
                name=f"Instruction {counts[each.unit]} for {each.unit}",
                of=(each.unit,),
                minimum=each.min_mw,
                maximum=each.max_mw,
                since=each.start.astimezone(zone) if each.start > state.now else None,
                until=each.end and each.end.astimezone(zone),
            )


def _without_lone_steam(case: Case, members: Members, gas: tuple[str, ...], steam: str) -> Case:
    """A steam turbine is out while all its gas turbines are, whatever its minimum up time."""
    turbines, steams = (
        {each.name for each in members.of(words, ("unit",), "is no unit of the fleet")}
        for words in (gas, (steam,))
    )
    if len(steams) > 1 or steams & turbines:
        raise InputError("its steam_turbine must be one unit, and none of its gas_turbines")
    units = [unit for unit in case.units if unit.name in turbines]
    limit_mw = [0.0 if all(u.is_out(s) for u in units) else math.inf for s in range(case.steps)]
    return limited(case, dict.fromkeys(steams, limit_mw)) if 0 in limit_mw else case


@contextmanager
def _naming(what: str, problems: list[str]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        problems += [f"{what}: {cause}" for cause in error.problems]
        if len(problems) >= _MAX_PROBLEMS:
            raise InputError(*problems) from None
