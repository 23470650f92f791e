"""A rule's sum: its terms for each resource, its unit, its reach and its words."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from daemon.common.names import some_of
from daemon.config import Config
from daemon.config.rule import RuleConfig, TermConfig
from daemon.plant import Fleet
from forecasts import InputError
from solver import Case, Rule, Storage, Term, ThermalUnit, value_at
from solver.model.rule import COUNTED

Part = tuple[TermConfig, list[str]]
"""A term of the config, with the names of its members."""

# For each quantity: its words, and its unit in a step and over a period.
_QUANTITIES = {
    "power": ("the output of", "MW", "MWh"),
    "on": ("the running of", "units", "h"),
    "start": ("the starts of", "starts", "starts"),
    "stop": ("the stops of", "stops", "stops"),
    "fuel": ("the fuel burnt by", "{}/h", "{}"),
    "co2": ("the CO2 from", "t/h", "t"),
    "energy": ("the energy in", "MWh", "MWh"),
}
KINDS = {"power": ("unit", "renewable", "storage", "trade", "line"), "energy": ("storage",)}


class TermSums:
    """Turns the parts of a site's rules into the terms of one case."""

    def __init__(self, config: Config, fleet: Fleet, case: Case) -> None:
        self._fuels, self._needs = {fuel.name: fuel for fuel in config.fuel}, fleet.fuel_needs
        self._case, self._planned = case, {each.name: each for each in reversed(case.resources)}
        self._burners = {unit.name for unit in fleet.units if fleet.has_fuel_curve(unit.name)}
        self._idle = fleet.out_of_service
        # With the state of this run, and the curves of the fleet, which are in fuel.
        self.units = {
            given.name: replace(unit, cost=given.cost)
            for given, unit in zip(fleet.units, case.units, strict=True)
        }

    def unit(self, rule: RuleConfig, parts: Sequence[Part]) -> str:
        found = set()
        for term, names in parts:
            label = _QUANTITIES[term.quantity or ""][1 + (rule.per != "step")]
            fuels = (self._fuels.get(self.units[n].fuel or "") for n in names if "{" in label)
            measures = {fuel.unit for fuel in fuels if fuel and fuel.unit} or {"fuel"}
            if len(measures) > 1:
                raise InputError(f"it adds up fuel in {' and '.join(sorted(measures))}; use terms")
            found.add(label.format(*measures))
        return found.pop() if len(found) == 1 else ""

    def terms(self, rule: RuleConfig, parts: Sequence[Part]) -> Iterator[Term]:
        """CO2 is fuel with a weight, and the fuel of a start is a weight on that start."""
        step_h = self._case.step_h
        for term, names in parts:
            lag, quantity = math.ceil(term.lag_h / step_h - 0.005), term.quantity or ""
            if quantity not in ("fuel", "co2"):
                yield from (Term(name, quantity, term.weight, lag) for name in names)
                continue
            if unknown := [n for n in names if n not in self._burners and n not in self._idle]:
                raise InputError(f"the fuel of {some_of(unknown)} is not known; give a heat_rate")
            rates = {n: self._co2_t(n) if quantity == "co2" else 1.0 for n in names}
            if not any(rates.values()):
                raise InputError(f"no [[fuel]] of {some_of(names)} has a co2_t")
            for name in (name for name in names if rates[name] and name in self._burners):
                weight = term.weight * rates[name]
                yield Term(name, "fuel", weight)
                if start_fuel := max(self._needs[name].start_fuel, default=0.0):
                    hours = step_h if rule.per == "step" else 1.0
                    yield Term(name, "start", weight * start_fuel / hours)

    def without_money(self, terms: Sequence[Term]) -> Iterator[Term]:
        """The case's curve has a no-load cost passing as fuel, which a rule must take out again."""
        for term in terms:
            yield term
            if term.quantity == "fuel" and self._needs[term.of or ""].hourly_cost:
                unit, priced = self.units[term.of or ""], self._planned[term.of or ""]
                assert isinstance(priced, ThermalUnit)
                ends_mw, weight = (unit.min_mw, unit.max_mw), value_at(term.weight, 0)
                low, high = (unit.curve_at(mw) - priced.curve_at(mw) for mw in ends_mw)
                slope = round((high - low) / (unit.max_mw - unit.min_mw or 1.0), 9)
                yield Term(term.of, "on", weight * (low - slope * unit.min_mw))
                yield from [Term(term.of, "power", weight * slope)] * bool(slope)

    def before_the_plan(self, terms: Sequence[Term], step: int) -> float:
        """What the terms add in a step if they lag to before the plan, where the case has 0."""
        total = 0.0
        for term in (term for term in terms if term.lag > step):
            state = self.units[term.of or ""].initial
            back, held = term.lag - step, max(1, round(state.held_h / self._case.step_h))
            switched = back == held and state.on == (term.quantity == "start")
            value = state.on == (back <= held) if term.quantity == "on" else switched
            total += value_at(term.weight, 0) * value
        return total

    def reach(self, rule: Rule, first: int, end: int) -> tuple[float, float]:
        """No schedule's sum over these steps is lower, or higher."""
        low = high = 0.0
        for term in rule.terms:
            is_rate = rule.windows is not None and term.quantity not in COUNTED
            weight = value_at(term.weight, 0) * (self._case.step_h if is_rate else 1.0)
            for step in range(max(first, term.lag), end) if weight else ():
                ends = [weight * value for value in self._range(term, step - term.lag)]
                low, high = low + min(ends), high + max(ends)
        return low, high

    def _range(self, term: Term, step: int) -> tuple[float, float]:
        each = self._planned.get(term.of or "")
        if isinstance(each, ThermalUnit):
            ends = {"power": (each.min_mw, each.upper_mw(step)), "on": (1.0, 1.0)}
            ends["fuel"] = each.curve_at(each.min_mw), each.curve_at(each.upper_mw(step))
            low, high = ends.get(term.quantity, (0.0, 1.0))
            is_out = each.is_out(step) and term.quantity != "stop"
            return (0.0, 0.0) if is_out else (low * each.must_run_in(step), high)
        if isinstance(each, Storage):
            if term.quantity == "energy":
                return each.min_mwh, each.capacity_mwh
            return -value_at(each.charge_mw, step), value_at(each.discharge_mw, step)
        if each is None:
            return -math.inf, math.inf
        return value_at(each.min_mw, step), value_at(each.max_mw, step)

    def _co2_t(self, name: str) -> float:
        fuel = self._fuels.get(self.units[name].fuel or "")
        return fuel.co2_t if fuel else 0.0


def sentence(rule: RuleConfig, parts: Sequence[Part], unit: str, *, each: bool = False) -> str:
    """A rule in words, with its members and units."""
    words = ""
    for term, names in parts:
        sign = (" plus " * bool(words)) if term.weight >= 0 else " minus "
        factor = f"{abs(term.weight):g} times " * (abs(term.weight) != 1)
        members = f"{'each of ' * each}{some_of(names)}"
        earlier = f" {term.lag_h:g} h before" * bool(term.lag_h)
        what = _QUANTITIES[term.quantity or ""][0]
        if term.quantity == "on":
            what = "the number running of" if rule.per == "step" else "the running time of"
        words += f"{sign}{factor}{what} {members}{earlier}"
    limits = []
    for key, side in (("minimum", "at least"), ("maximum", "at most")):
        limit, share = getattr(rule, key), getattr(rule, f"{key}_load_share")
        amounts = [] if limit is None else [amount_in_words(limit, unit)]
        amounts += [] if share is None else [f"{100 * share:g}% of the load"]
        limits += [f"{side} {' plus '.join(amounts)}"] * bool(amounts)
    day = f" from {rule.day_starts:%H:%M}".removesuffix(" from 00:00")
    words = f"In each {rule.per}{day}, {words.strip()}"
    words += f" must be {' and '.join(limits)}"
    if rule.above_load_mw is not None:
        words += f", while the load is above {rule.above_load_mw:,g} MW"
    for word, at in (("from", rule.since), ("until", rule.until)):
        words += f", {word} {at:%Y-%m-%d %H:%M}" if at else ""
    if rule.price:
        return f"{words}. A miss costs {rule.price:,g} a unit."
    return f"{words}.{' It is firm.' * rule.firm}"


def amount_in_words(amount: object, unit: str) -> str:
    if isinstance(amount, float):
        return f"{amount:,.10g} {unit.removesuffix('s') if amount == 1 else unit}".strip()
    return f"its series{f' in {unit}' * bool(unit)}"
