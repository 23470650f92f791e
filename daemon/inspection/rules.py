"""What `check` says of a site's rules and reserve products: each in words, and if it can be met."""

import math
from collections.abc import Iterator, Mapping
from datetime import datetime

from daemon.common.clock import MINUTE, iso
from daemon.common.names import some_of
from daemon.config import Config
from daemon.planning.case import build_case
from daemon.planning.case.grid_code import with_grid_code
from daemon.planning.case.members import Members
from daemon.planning.case.rules import parts_of
from daemon.planning.case.steps import Steps
from daemon.planning.case.terms import TermSums, amount_in_words, sentence
from daemon.planning.site import PlantFiles
from daemon.planning.state import Past, carry_state
from daemon.warnings import WarningCollector, sentences
from forecasts import PreparedForecast
from solver import Case, ReserveProduct, Rule, Term, value_at
from solver.model.rule import COUNTED

_TOLERANCE = 0.01


def inspect_rules(
    config: Config,
    plant: PlantFiles,
    past: Past,
    now: datetime,
    forecasts: Mapping[str, PreparedForecast],
) -> tuple[list[str], list[str], list[str]]:
    """What was found, warnings and problems. A rule that is out of reach for a time only warns."""
    steps, unheard = Steps(past.start, config.planning.step_min, forecasts), WarningCollector()
    state = carry_state(config, plant, past, now, unheard)
    case = build_case(config, plant, state, forecasts, past.start, unheard)
    case, records = with_grid_code(case, config, plant, state, steps)
    members, sums, found = Members(config, plant), TermSums(config, plant.fleet, case), []
    loads = {load.name: load for load in config.flexible_load}
    for table in config.rules:
        if load := loads.get(table.name):
            daily, most = amount_in_words(load.daily_mwh, "MWh"), amount_in_words(load.max_mw, "MW")
            found.append(f"Flexible load {load.name}: It takes {daily} a day, at up to {most}.")
            continue
        parts = parts_of(table, members)
        words = sentence(table, parts, sums.unit(table, parts), each=table.each)
        found.append(f"Rule {table.name}: {words}")
    products = records[len(records) - len(case.reserve_products) :]
    found += [f"Reserve product {each.name}: {each.sentence}" for each in products]
    found += [f"Trip group {each.name}: {some_of(each.members)}" for each in case.trip_groups]
    warnings, problems = list(sentences(steps.warnings.records, "warning")), list[str]()
    warnings += _lone_trips(config, members, case)
    warnings += _days_cut_short(config)
    if per_mw := case.inertia_per_trip_mw:
        found.append(f"RoCoF: a trip must leave {per_mw:.4g} MW·s of inertia for each MW lost")
        if not any([u.inertia for u in case.units] + [s.inertia for s in case.storage]):
            problems.append("reserve.rocof_hz_per_s cannot be met: nothing has an `inertia`")
    checks = [(f"rule {r.name!r}", list(_beyond_reach(r, sums, case)), r.price) for r in case.rules]
    for product in case.reserve_products:
        checks.append((f"reserve product {product.name!r}", _lacks(product, sums, case), None))
    for what, causes, price in checks:
        if missed := [(step, cause) for step, cause in causes if cause]:
            at = iso(past.start + missed[0][0] * steps.minutes * MINUTE)
            is_lasting = len(missed) == len(causes) and not price
            text = f"no schedule can meet the {what}: at {at} {missed[0][1]}"
            (problems if is_lasting else warnings).append(text)
    return found, warnings, [*problems, *_contradictions(case)]


def _days_cut_short(config: Config) -> Iterator[str]:
    """A plan that cannot see a day's end cannot save its allowance for the best hours."""
    daily = [
        table.name
        for table in config.rules
        if table.per == "day" and any(term.quantity not in COUNTED for term in table.all_terms)
    ]
    if daily and (horizon_h := config.planning.horizon_h) < 24:
        yield (
            f"plans of {horizon_h} h share out the day's amount of {some_of(daily)} by the hour, "
            "and not by when it is worth most. Set planning.horizon_h to 24 or more"
        )


def _lone_trips(config: Config, members: Members, case: Case) -> Iterator[str]:
    """Where trips are covered, a gas turbine's takes some or all of its steam turbine's output."""
    shares = (product.trip_share for product in config.reserve_product)
    if not (config.reserve.cover_trips or config.reserve.rocof_hz_per_s or any(shares)):
        return
    for cycle in config.combined_cycle:
        turbines, [steam] = (
            [each.name for each in members.of(words, ("unit",), "is no unit of the fleet")]
            for words in (cycle.gas_turbines, (cycle.steam_turbine,))
        )
        grouped = {name for g in case.trip_groups if steam in g.members for name in g.members}
        if lone := [name for name in turbines if name not in grouped]:
            yield (
                f"a trip of {some_of(lone)} also takes output from {steam}, and plans do not cover "
                f"that. Put each in a group with {steam}, under reserve.trip_groups"
            )


def _beyond_reach(rule: Rule, sums: TermSums, case: Case) -> Iterator[tuple[int, str]]:
    """For each step or window with a limit, its first step, and why it cannot be met if so."""
    for place, (first, end) in enumerate(rule.spans(case.steps)):
        least, most = value_at(rule.minimum, place), value_at(rule.maximum, place)
        low, high = sums.reach(rule, first, end)
        if least > high + _TOLERANCE:
            yield first, f"it needs {least:,.6g} {rule.unit}, and its members reach {high:,.6g}"
        elif most < low - _TOLERANCE:
            yield first, f"it allows {most:,.6g} {rule.unit}, and its members give {low:,.6g}"
        elif math.isfinite(least) or math.isfinite(most):
            yield first, ""


def _lacks(product: ReserveProduct, sums: TermSums, case: Case) -> list[tuple[int, str]]:
    causes = []
    for step in range(case.steps):
        most_mw, need_mw = 0.0, value_at(product.need_mw, step)
        for each in product.providers:
            low, high = sums.reach(Rule(name="", terms=(Term(each.name),)), step, step + 1)
            if high and (unit := sums.units.get(each.name)):
                low = min(unit.min_mw, high - unit.standby_mw * product.counts_standby)
            most_mw += min(value_at(each.max_mw, step), high - low)
        cause = f"it needs {need_mw:,.6g} MW, and its providers can hold {most_mw:,.6g}"
        causes.append((step, cause * (need_mw > most_mw + _TOLERANCE)))
    return causes


def _contradictions(case: Case) -> Iterator[str]:
    """Two rules for the same sum, of which one asks for more than the other allows."""
    alike: dict[object, list[Rule]] = {}
    for rule in (rule for rule in case.rules if not rule.price):
        alike.setdefault((frozenset(rule.terms), rule.windows), []).append(rule)
    for rules in alike.values():
        for place in range(len(rules[0].spans(case.steps))):
            floor = max(rules, key=lambda rule: value_at(rule.minimum, place))
            cap = min(rules, key=lambda rule: value_at(rule.maximum, place))
            if value_at(floor.minimum, place) > value_at(cap.maximum, place) + _TOLERANCE:
                yield f"no schedule can meet both the rules {floor.name!r} and {cap.name!r}"
                break
