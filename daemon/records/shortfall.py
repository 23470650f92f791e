"""How much a schedule lacks, and how much of that no schedule could avoid."""

from solver import Schedule

UNPROVEN = "shortfall_unproven"  # the warning's code

# As docs/reference/model.md counts a shortfall.
_WEIGHTS = {"load": 1000, "surplus": 1000}
_ROUNDING = 0.0005


def weighted_shortfall(schedule: Schedule, first_step: int = 0, steps: int | None = None) -> float:
    by_kind = schedule.shortfall_mw.items()
    return sum(_WEIGHTS.get(kind, 1) * sum(mw[first_step:][:steps]) for kind, mw in by_kind)


def proven_share(schedule: Schedule) -> float:
    """The share of the shortfall that is proven unavoidable: 1 if all is, or nothing is short."""
    lacking, bound = weighted_shortfall(schedule), max(0.0, schedule.shortfall_bound or 0.0)
    return 1.0 if bound >= (1 - _ROUNDING) * lacking - _ROUNDING else bound / lacking
