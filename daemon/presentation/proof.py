"""How good the plan is proven to be."""

from collections.abc import Iterator

from daemon.presentation.numbers import amount, money, percent
from daemon.presentation.parts import Figure
from solver import Case, Schedule
from solver.model.shortfall import proven_share


def proof_of(case: Case, schedule: Schedule, currency: str) -> Iterator[Figure]:
    if schedule.gap is not None and schedule.lower_bound is not None:
        bound = money(schedule.lower_bound, currency)
        hedge = "with what the hedge costs: " * bool(case.hedge)
        yield Figure("Proven gap", percent(schedule.gap), f"{hedge}no plan costs under {bound}")
    elif schedule.cost_bound is None:
        why = "the plan is short" if schedule.shortfall_mw else "time ran out before a proof"
        yield Figure("Proven gap", "None", why)
    else:
        bound = money(schedule.cost_bound, currency)
        yield Figure("Proven least cost", bound, "of any plan that lacks no more than this one")
    if schedule.shortfall_mw:
        share = proven_share(schedule)
        value = {0.0: "None", 1.0: "All"}.get(share, f"At least {amount(int(1000 * share) / 10)}%")
        meaning = "no plan lacks less" if share == 1 else "a longer search may lack less"
        yield Figure("Shortfall proven unavoidable", value, meaning)
