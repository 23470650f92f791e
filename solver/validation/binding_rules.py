"""Which rules and reserve products stand in the way of a resource, or of a flow."""

from collections import defaultdict
from collections.abc import Iterator

from solver.model.case import Case
from solver.model.reserve import ReserveProduct
from solver.model.rule import COUNTED, Rule, Term
from solver.model.series import value_at
from solver.validation.accounts import ScheduleSteps
from solver.validation.contribution import Contribution
from solver.validation.products import awards_mw, base_need_mw
from solver.validation.reasons import BINDING_MW
from solver.validation.thermal import UnitStep
from solver.validation.timeline import Move, PlantStep

_LEAST_PRICE = 1e-3
_NUDGE = 2 * BINDING_MW


class BindingRules:
    """Those that can be to blame for one kind of finding: what ranks lower would have given way."""

    def __init__(self, steps: ScheduleSteps) -> None:
        self._steps = steps
        self._terms: dict[str | None, list[tuple[Rule, Term]]] = defaultdict(list)
        self._firm = {"load", "surplus"}
        for rule in steps.case.rules:
            self._firm |= {rule.name} if rule.firm else set()
            for term in rule.terms:
                self._terms[term.of].append((rule, term))

    def plant(self, step: int, kind: str) -> PlantStep:
        """The plant in a step, as a finding of that kind sees it."""

        def bars(each: Contribution, move: Move) -> list[tuple[str, str]]:
            rules = self.rules_against(each.name, _changes(each, move), step, kind)
            products = () if kind in self._firm else self._products(each, move, step, kind)
            return [*(("rule", name) for name in rules), *(("product", name) for name in products)]

        return self._steps.plants[step]._replace(bars=bars)

    def rules_against(
        self, name: str, changes: dict[str, float], step: int, kind: str
    ) -> Iterator[str]:
        """The rules that leave no room for some changes in the quantities of `name`."""
        case, shifts = self._steps.case, defaultdict[tuple[str, int], float](float)
        for rule, term in self._terms.get(name, ()):
            at, change = step + term.lag, changes.get(term.quantity)
            if change and at < case.steps and self._outranks(rule, kind):
                is_rate = rule.windows is not None and term.quantity not in COUNTED
                shift = change * value_at(term.weight, at) * (case.step_h if is_rate else 1.0)
                for place in _places(rule, at):
                    shifts[rule.name, place] += shift
        for (rule_name, place), shift in shifts.items():
            found = self._steps.rules.by_rule[rule_name][place]
            room = found.maximum - found.value if shift > 0 else found.value - found.minimum
            if shift and room < 0.999 * abs(shift):
                yield rule_name

    def _outranks(self, rule: Rule, kind: str) -> bool:
        if rule.price is not None:
            return kind == "curtailment"
        return rule.name != kind and (rule.firm or kind not in self._firm)

    def _products(self, each: Contribution, move: Move, step: int, kind: str) -> Iterator[str]:
        """Those that the resource holds, and that the other providers could not take over."""
        case, plant = self._steps.case, self._steps.plants[step]
        for product in case.reserve_products:
            held_mw = awards_mw(self._steps.schedule, product, step)
            own_mw, side = held_mw.get(each.name, 0.0), product.direction
            if own_mw <= BINDING_MW or product.name == kind:
                continue
            needed_mw = need_mw(case, product, plant, held_mw)[0]
            others_mw = sum(_most_mw(product, plant, held_mw, but=each.name))
            is_full = each.left(side) - own_mw * (not product.exclusive) <= BINDING_MW
            if move == "stop":
                binds = others_mw < needed_mw - BINDING_MW
            elif move == side:
                binds = is_full and others_mw + own_mw < needed_mw - BINDING_MW
                prices = self._steps.schedule.reserve_price.get(product.name)
                if kind == "curtailment" and prices and sum(held_mw.values()) > needed_mw - _NUDGE:
                    # Power that is curtailed anyway holds reserve for nothing.
                    is_in_the_way = side == "up" or isinstance(each, UnitStep)
                    binds = is_full and is_in_the_way and prices[step] > _LEAST_PRICE
            else:
                is_needed = sum(held_mw.values()) <= needed_mw + BINDING_MW
                binds = move == f"hold_{side}" and product.exclusive and is_needed
            yield from [product.name] * binds


def need_mw(
    case: Case, product: ReserveProduct, plant: PlantStep, held_mw: dict[str, float]
) -> tuple[float, str]:
    """What the awards must add up to, and the trip that sets that, if one does."""
    most, share = (base_need_mw(product, plant.step, plant.wind_mw), ""), product.trip_share
    names = plant.trip_names(case) if share else []
    for name, lost in zip(names, plant.trips(case) if share else [], strict=True):
        if (mw := sum(share * r.power_mw + held_mw.get(r.name, 0) for r in lost)) > most[0] + 1e-9:
            most = mw, name
    return most


def _most_mw(
    product: ReserveProduct, plant: PlantStep, held_mw: dict[str, float], but: str
) -> Iterator[float]:
    by_name = plant.by_name
    for each in (each for each in product.providers if each.name != but):
        room_mw = by_name[each.name].left(product.direction)
        room_mw += held_mw.get(each.name, 0.0) * product.exclusive
        yield min(value_at(each.max_mw, plant.step), room_mw)


def _places(rule: Rule, step: int) -> list[int]:
    if rule.windows is None:
        return [step]
    return [place for place, (first, end) in enumerate(rule.windows) if first <= step < end]


def _changes(each: Contribution, move: Move) -> dict[str, float]:
    """What the least such move would do to each quantity."""
    if move in ("up", "down"):
        mw = _NUDGE if move == "up" else -_NUDGE
        return {"power": mw, "fuel": 10 * mw, "energy": -mw}
    if not isinstance(each, UnitStep) or move not in ("start", "stop"):
        return {}
    if move == "stop":
        switch = {"stop": 1.0} if each.before.on else {"start": -1.0}
        return {"on": -1.0, "power": -each.power_mw, "fuel": -each.quantity("fuel"), **switch}
    switch, mw = {"stop": -1.0} if each.before.on else {"start": 1.0}, max(each.unit.min_mw, _NUDGE)
    return {"on": 1.0, "power": mw, "fuel": each.unit.curve_at(mw), **switch}
