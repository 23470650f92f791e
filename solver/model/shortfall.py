"""How much a schedule lacks, and how much of that no schedule could avoid."""

from solver.model.schedule import Schedule

LOAD_WEIGHT = 1000.0  # of a MW that is shed or dumped, beside one of any other shortfall
_ROUNDING = 0.0005


def weighted_shortfall(schedule: Schedule, first_step: int = 0, steps: int | None = None) -> float:
    """In the terms of `Schedule.shortfall_bound`."""
    return sum(
        (LOAD_WEIGHT if kind in ("load", "surplus") else 1) * sum(mw[first_step:][:steps])
        for kind, mw in schedule.shortfall_mw.items()
    )


def proven_share(schedule: Schedule) -> float:
    """The share of the shortfall that is proven unavoidable: 1 if all is, or nothing is short."""
    lacking, bound = weighted_shortfall(schedule), max(0.0, schedule.shortfall_bound or 0.0)
    return 1.0 if bound >= (1 - _ROUNDING) * lacking - _ROUNDING else bound / lacking
