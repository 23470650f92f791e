"""Why a rule or a reserve product is missed: the limits that its members are up against."""

from collections.abc import Callable

from solver.model.reserve import ReserveProduct
from solver.model.rule import Rule, Term
from solver.model.series import value_at
from solver.validation import binding_limits
from solver.validation.accounts import HourAccount, ScheduleSteps
from solver.validation.binding_limits import Shares
from solver.validation.binding_rules import need_mw
from solver.validation.contribution import Contribution
from solver.validation.products import awards_mw
from solver.validation.reasons import BINDING_MW, Cause, ranked
from solver.validation.storage import StorageStep
from solver.validation.thermal import UnitStep
from solver.validation.timeline import PlantStep


def rule_causes(
    steps: ScheduleSteps, rule: Rule, last_step: int, plant_at: Callable[[int], PlantStep]
) -> list[Cause]:
    """Of the step or window that ends with `last_step`."""
    places = zip(steps.rules.by_rule[rule.name], rule.spans(steps.case.steps), strict=True)
    ending = ((found, span) for found, span in places if found.last_step == last_step)
    found, (first, end) = min(ending, key=lambda each: each[0].margin)
    sign, shares = 1 if found.value < found.minimum else -1, list[tuple[str, str, float]]()
    for term in rule.terms:
        for step in range(max(first, term.lag), end):
            plant, wanted = plant_at(step - term.lag), sign * value_at(term.weight, step)
            if wanted and (member := steps.rules.by_name[plant.step].get(term.of or "")):
                totals = steps.accounts[plant.step]
                shares += _in_the_way(member, term, wanted > 0, plant.only(member), totals)
    if rule.firm:  # The load and the reserves would have given way.
        shares = [each for each in shares if each[0] not in ("needed", "no_room")]
    members = tuple(dict.fromkeys(term.of or "" for term in rule.terms))
    return ranked(shares) or [Cause("limits", members)]


def _in_the_way(
    member: Contribution, term: Term, wants_more: bool, plant: PlantStep, totals: HourAccount
) -> Shares:
    if term.quantity == "energy":
        yield from [("charging", member.name, 1.0)] * wants_more
        return
    wants_more ^= term.quantity == "stop"
    if isinstance(member, UnitStep) and term.quantity in ("on", "start", "stop"):
        # A start is no stop that is spared, so a count looks only at the steps that could have one.
        could_count = term.quantity == "on" or member.before.on == (term.quantity == "stop")
        if could_count and member.on != wants_more:
            shares = (
                binding_limits.held_on(plant, totals)
                if member.on
                else binding_limits.withheld(plant)
            )
            for cause, name, _ in shares:
                yield "no_room" if cause == "minimum_output" else cause, name, 1.0
        return
    move, room_mw = binding_limits.room(member, "up" if wants_more else "down")
    if room_mw > BINDING_MW and not plant.bars(member, move):
        yield "no_room" if wants_more else "needed", member.name, room_mw
    else:
        yield from (
            binding_limits.withheld(plant) if wants_more else binding_limits.forced(plant, totals)
        )


def product_causes(
    steps: ScheduleSteps, product: ReserveProduct, plant: PlantStep, totals: HourAccount
) -> list[Cause]:
    held_mw, by_name = awards_mw(steps.schedule, product, plant.step), plant.by_name
    trip = need_mw(steps.case, product, plant, held_mw)[1]
    lost = next((group.members for group in steps.case.trip_groups if group.name == trip), (trip,))
    shares: list[tuple[str, str, float]] = []
    for offer in (offer for offer in product.providers if offer.name not in lost):
        each, own_mw = by_name[offer.name], held_mw.get(offer.name, 0.0)
        if own_mw < value_at(offer.max_mw, plant.step) - BINDING_MW:
            shares += _unheld(each, product, own_mw, plant.only(each), totals)
        else:
            room_mw = each.left(product.direction) - own_mw * (not product.exclusive)
            shares.append(("reserve_cap", each.name, room_mw))
    providers = tuple(offer.name for offer in product.providers)
    causes = [Cause("trip", (trip,))] * bool(trip) + ranked(shares)
    return causes or [Cause("limits", providers) if providers else Cause("capacity")]


def _unheld(
    each: Contribution,
    product: ReserveProduct,
    own_mw: float,
    plant: PlantStep,
    totals: HourAccount,
) -> Shares:
    """What keeps a provider that is under its cap from holding more."""
    is_up = product.direction == "up"
    for cause, name in plant.bars(each, "hold_up" if is_up else "hold_down"):
        yield cause, name, each.taken.get(product.direction, 0.0)
    if isinstance(each, UnitStep) and not each.on:
        yield from binding_limits.withheld(plant) if is_up else ()
        return
    if isinstance(each, StorageStep):
        own_mwh = own_mw * product.duration_h * (not product.exclusive)
        if each.left(f"{product.direction}_mwh") - own_mwh <= BINDING_MW:
            yield "stored_energy" if is_up else "storage_full", each.name, each.most_out_mw
            return
    move, room_mw = binding_limits.room(each, "down" if is_up else "up")
    for cause, name in plant.bars(each, move) or [("needed" if is_up else "no_room", each.name)]:
        yield cause, name, room_mw
    if isinstance(each, UnitStep):
        down = [("minimum_output", each.name, each.unit.min_mw)]
        yield from binding_limits.own_limits_above(plant) if is_up else down
