"""How good the plan is proven to be."""

from collections.abc import Iterator

from daemon.presentation.numbers import amount, money, percent
from daemon.presentation.parts import Figure
from solver import Case, Schedule

# As docs/reference/model.md counts a shortfall.
_WEIGHTS = {"load": 1000, "surplus": 1000}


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
    lacking = sum(_WEIGHTS.get(kind, 1) * sum(mw) for kind, mw in schedule.shortfall_mw.items())
    if lacking and schedule.shortfall_bound is not None:
        share = min(1.0, max(0.0, schedule.shortfall_bound) / lacking)
        value = "All" if share > 0.9995 else f"At least {amount(int(1000 * share) / 10)}%"
        yield Figure("Shortfall proven unavoidable", value, "no plan lacks less than that")
