"""The requirements that a schedule must keep, each with what it holds and what is needed.

To add one, yield it from `_table`. It is then validated, explained, charted and exported.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain

from solver.model.case import Case
from solver.model.reserve import ReserveProduct
from solver.model.rule import Rule
from solver.model.schedule import Schedule
from solver.model.series import value_at
from solver.validation import binding_limits
from solver.validation.accounts import HourAccount, ScheduleSteps
from solver.validation.binding_rules import need_mw
from solver.validation.contribution import Contribution
from solver.validation.missed_rules import product_causes
from solver.validation.products import awards_mw
from solver.validation.reasons import Cause, ranked
from solver.validation.storage import storage_steps
from solver.validation.timeline import PlantStep


@dataclass(frozen=True, kw_only=True)
class RequirementCheck:
    """One requirement against one schedule. Each series has a value for each step, in `unit`."""

    name: str  # its key in `Schedule.shortfall_mw`, and the `kind` of its findings
    title: str
    unit: str
    held: Sequence[float]
    needed: Sequence[float | None]  # None in a step that has no limit
    shortfall: Sequence[float] = ()  # as the schedule declares it
    is_maximum: bool = False  # `needed` is then the most that may be held
    by_window: bool = False  # values are totals, not rates, and stand at a window's last step
    members: tuple[str, ...] = ()  # the resources that count, if not all do
    standby: Sequence[float] = ()  # the part of `held` that stopped units give
    uses_up_reserve: bool = False
    needed_label: str = "Needed"
    is_priced: bool = False  # a miss is then a cost, and no shortfall
    upper: Sequence[float | None] = ()  # the maximum of a rule whose minimum is `needed`
    marginal_cost: Sequence[float] = ()  # of a rule or product: see `Schedule.rule_price`
    cost: Sequence[float] = ()  # what a priced rule's misses cost
    # Words and causes, where those that follow from the fields above will not do.
    _headline: str = field(default="", repr=False)
    _purpose: str = field(default="", repr=False)
    _causes: Callable[[PlantStep, HourAccount], list[Cause]] | None = field(
        default=None, repr=False
    )

    @property
    def margins(self) -> dict[int, float]:
        """What there is to spare, in each step that has a limit. Negative where it is missed."""
        sign, pairs = -1 if self.is_maximum else 1, zip(self.held, self.needed, strict=True)
        found = {
            s: sign * (held - need) for s, (held, need) in enumerate(pairs) if need is not None
        }
        for step, most in enumerate(self.upper):
            if most is not None:
                found[step] = min(found.get(step, math.inf), most - self.held[step])
        return found

    @property
    def purpose(self) -> str:
        """Completes "The unit runs"."""
        return self._purpose or f"for {self.title}"

    def headline(self, amount: str) -> str:
        missed = "over its limit" if self.is_maximum else "short"
        quantity = f"{amount} {self.unit}".rstrip()
        return self._headline.format(quantity) or f"{self.title} is {quantity} {missed}"

    def causes(self, plant: PlantStep, totals: HourAccount) -> list[Cause]:
        """Why it is missed in a step. By default, the limits that its members are up against."""
        if self._causes:
            causes = self._causes(plant, totals)
        else:
            forced = binding_limits.forced(plant, totals)
            shares = forced if self.is_maximum else binding_limits.withheld(plant)
            causes = ranked(each for each in shares if not self.members or each[1] in self.members)
        return causes or [Cause("capacity")]


def check_requirements(
    case: Case, schedule: Schedule, accounts: Sequence[HourAccount] = ()
) -> tuple[RequirementCheck, ...]:
    """Each requirement of the case, step by step. Passing `account`'s result saves time."""
    return requirements_of(ScheduleSteps(case, schedule, accounts))


def requirements_of(steps: ScheduleSteps) -> tuple[RequirementCheck, ...]:
    declared, zeros = steps.schedule.shortfall_mw, (0.0,) * steps.case.steps
    return tuple(replace(each, shortfall=declared.get(each.name, zeros)) for each in _table(steps))


def _table(steps: ScheduleSteps) -> Iterator[RequirementCheck]:
    case, totals = steps.case, steps.accounts
    yield RequirementCheck(  # equation (3)
        name="up_reserve",
        title="Up reserve",
        unit="MW",
        held=[step.up_reserve_mw for step in totals],
        needed=[step.up_reserve_needed_mw for step in totals],
        standby=[step.standby_mw for step in totals] * any(u.standby_mw for u in case.units),
        uses_up_reserve=True,
        _purpose="for up reserve",
        _causes=_up_reserve_causes,
    )
    yield RequirementCheck(  # equation (4)
        name="down_reserve",
        title="Down reserve",
        unit="MW",
        held=[step.down_reserve_mw for step in totals],
        needed=[step.down_reserve_needed_mw for step in totals],
        _purpose="for down reserve",
        _causes=_down_reserve_causes,
    )
    if case.wind_fluctuation_limit:
        followable_mw, swing_mw = zip(*_wind_swings(case, steps.plants), strict=True)
        yield RequirementCheck(  # equations (17) and (18)
            name="wind_swing",
            title="Room to follow the wind",
            unit="MW",
            held=followable_mw,
            needed=swing_mw,
            _headline="The wind changes by {} more than the units can follow",
            _purpose="to follow the wind",
            _causes=_wind_swing_causes,
        )
    if any(step.inertia_needed for step in totals):
        yield RequirementCheck(
            name="inertia",
            title="Inertia",
            unit="MW·s",
            held=[step.inertia for step in totals],
            needed=[step.inertia_needed for step in totals],
            _purpose="for inertia",
            _causes=partial(_inertia_causes, case),
        )
    if case.cover_trips:
        yield RequirementCheck(
            name="trip_cover",
            title="Cover for the worst trip",
            unit="MW",
            held=[step.up_reserve_mw - step.standby_mw for step in totals],
            needed=[step.worst_trip_mw for step in totals],
            uses_up_reserve=True,
            needed_label="Worst trip",
            _purpose="to cover a trip",
            _causes=partial(_trip_causes, case),
        )
    if case.storage:
        # What one storage has too much does not make up for another.
        by_step = list(zip(*storage_steps(case, steps.schedule), strict=True))
        wanted_mwh = [sum(each.wanted_mwh for each in step) for step in by_step]
        needed = [*(mwh or None for mwh in wanted_mwh[:-1]), wanted_mwh[-1]]
        yield RequirementCheck(
            name="end_energy",
            title="Stored energy at the end",
            unit="MWh",
            held=[
                total.stored_mwh if mwh is None else mwh - sum(each.below_end_mwh for each in step)
                for total, mwh, step in zip(totals, needed, by_step, strict=True)
            ],
            needed=needed,
            by_window=True,
            _headline="Stored energy ends {} short",
            _purpose="to fill the storage",
            _causes=_end_energy_causes,
        )
    yield from (_product(steps, product) for product in case.reserve_products)
    yield from (_rule(steps, rule) for rule in case.rules)


def _product(steps: ScheduleSteps, product: ReserveProduct) -> RequirementCheck:
    awards = [awards_mw(steps.schedule, product, plant.step) for plant in steps.plants]
    held_mw = [sum(each.values()) for each in awards]
    needed_mw = [need_mw(steps.case, product, p, awards[p.step])[0] for p in steps.plants]
    return RequirementCheck(
        name=product.name,
        title=product.name,
        unit="MW",
        held=held_mw,
        needed=needed_mw,
        members=tuple(provider.name for provider in product.providers),
        uses_up_reserve=product.direction == "up",
        marginal_cost=steps.schedule.reserve_price.get(product.name, (0.0,) * steps.case.steps),
        _purpose=f"to hold {product.name}",
        _causes=partial(product_causes, steps, product),
    )


def _rule(steps: ScheduleSteps, rule: Rule) -> RequirementCheck:
    """Of windows that end together, the one with least to spare is shown."""
    by_margin = sorted(steps.rules.by_rule[rule.name], key=lambda each: -each.margin)
    shown = [*map({each.last_step: each for each in by_margin}.get, range(steps.case.steps))]
    least = [each.minimum if each and each.minimum > -math.inf else None for each in shown]
    most = [each.maximum if each and each.maximum < math.inf else None for each in shown]
    has_least, has_most = (any(limit is not None for limit in side) for side in (least, most))
    marginal_cost = [0.0] * steps.case.steps
    prices = steps.schedule.rule_price.get(rule.name, ())
    for (_, end), price in zip(rule.spans(steps.case.steps), prices, strict=False):
        marginal_cost[end - 1] = max(marginal_cost[end - 1], price)
    return RequirementCheck(
        name=rule.name,
        title=rule.name,
        unit=rule.unit,
        held=[each.value if each else 0.0 for each in shown],
        needed=least if has_least else most,
        is_maximum=not has_least,
        upper=most if has_least and has_most else (),
        by_window=rule.windows is not None,
        members=tuple(dict.fromkeys(term.of for term in rule.terms if term.of)),
        needed_label="Minimum" if has_least else "Maximum",
        is_priced=rule.price is not None,
        marginal_cost=marginal_cost,
        cost=steps.rules.costs([rule]) if rule.price is not None else (),
        _headline=f"The rule {rule.name.replace('{', '{{').replace('}', '}}')} is missed by {{}}",
        _purpose=f"for the rule {rule.name}",
    )


def _wind_swings(case: Case, plants: Sequence[PlantStep]) -> Iterator[tuple[float, float | None]]:
    """In each step: how far the units can move against the wind's change, and that change."""
    before_mw = case.initial_wind_mw
    for plant in plants:
        rise_mw = 0.0 if before_mw is None else plant.wind_mw - before_mw
        room_mw = sum(unit.can_fall_mw if rise_mw > 0 else unit.can_rise_mw for unit in plant.units)
        yield room_mw, None if before_mw is None else abs(rise_mw)
        before_mw = plant.wind_mw


def _up_reserve_causes(plant: PlantStep, totals: HourAccount) -> list[Cause]:
    wanted_mw = totals.load_mw + totals.up_reserve_needed_mw
    return binding_limits.supply_causes(plant, binding_limits.unheld(plant), wanted_mw)


def _down_reserve_causes(plant: PlantStep, totals: HourAccount) -> list[Cause]:
    """Room counts down to a unit's minimum whatever its ramp, and only up to its cap."""
    running = [unit for unit in plant.units if unit.on]
    capped = ranked(
        ("reserve_cap", unit.name, unit.power_mw - unit.unit.min_mw - unit.down_reserve_mw)
        for unit in running
    )
    if capped and len(capped[0].units) == len(running):
        return capped
    shares = binding_limits.forced(plant, totals)
    own = (share for share in shares if share[0] not in ("ramp", "product"))
    return ranked(chain(own, binding_limits.taken(plant, "down"))) + capped


def _wind_swing_causes(_plant: PlantStep, _totals: HourAccount) -> list[Cause]:
    return [Cause("wind_swing")]


def _inertia_causes(case: Case, plant: PlantStep, totals: HourAccount) -> list[Cause]:
    shares = (
        (cause, name, unit.unit.inertia)
        for unit in plant.units
        if not unit.on
        for cause, name, _ in binding_limits.withheld(plant.only(unit)._replace(lost_capacity=()))
    )
    if totals.inertia_needed <= value_at(case.inertia_minimum, plant.step):
        return ranked(shares)
    name, _ = _worst_trip(case, plant, lambda r: case.inertia_per_trip_mw * r.power_mw + r.inertia)
    return [Cause("trip", (name,)), *ranked(shares)]


def _trip_causes(case: Case, plant: PlantStep, _totals: HourAccount) -> list[Cause]:
    name, lost = _worst_trip(case, plant, lambda each: each.power_mw + each.up_reserve_mw)
    rest = plant._replace(bars=lambda each, move: plant.bars(each, move) * (each.name not in lost))
    others = (share for share in binding_limits.unheld(rest) if share[1] not in lost)
    return [Cause("trip", (name,)), *ranked(others)]


def _worst_trip(
    case: Case, plant: PlantStep, loss: Callable[[Contribution], float]
) -> tuple[str, list[str]]:
    """Its name, and those of the resources that it takes away."""
    trips = zip(plant.trip_names(case), plant.trips(case), strict=True)
    name, lost = max(trips, key=lambda trip: sum(map(loss, trip[1])))
    return name, [each.name for each in lost]


def _end_energy_causes(plant: PlantStep, _totals: HourAccount) -> list[Cause]:
    low = ranked(("charging", each.name, each.below_end_mwh) for each in plant.storage)
    return low or [Cause("charging", tuple(each.name for each in plant.storage))]
