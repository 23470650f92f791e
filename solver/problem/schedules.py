"""Turns a candidate back into a schedule of its case."""

import numpy as np

from solver.model.case import Case
from solver.model.schedule import Schedule, ShortfallKind, UnitPlan
from solver.problem.arrays import DOWN, ENERGY, FALL, RISE, UP, Floats
from solver.problem.candidate import Candidate


def to_schedule(case: Case, candidate: Candidate, lower_bound: float | None) -> Schedule:
    days = zip(case.units, candidate.on.tolist(), candidate.power_mw.tolist(), strict=True)
    missing_mw = candidate.missing_mw
    short_mw: dict[ShortfallKind, Floats] = {
        "load": missing_mw[ENERGY].clip(min=0.0),
        "surplus": (0.0 - missing_mw[ENERGY]).clip(min=0.0),
        "up_reserve": missing_mw[UP],
        "down_reserve": missing_mw[DOWN],
        "wind_swing": missing_mw[FALL] + missing_mw[RISE],
    }
    return Schedule(
        cost=candidate.cost,
        thermal={unit.name: UnitPlan(tuple(on), tuple(mw)) for unit, on, mw in days},
        renewable_mw=_shared_out(case, candidate.wind_mw),
        shortfall_mw={kind: tuple(mw.tolist()) for kind, mw in short_mw.items() if mw.any()},
        lower_bound=lower_bound,
    )


def _shared_out(case: Case, wind_mw: Floats) -> dict[str, tuple[float, ...]]:
    """Each farm gives up the same share of what it could give above its minimum."""
    if not case.renewables:
        return {}
    low_mw = np.array([farm.min_mw for farm in case.renewables], np.float64)
    high_mw = np.array([farm.max_mw for farm in case.renewables], np.float64)
    curtailed = (high_mw.sum(axis=0) - wind_mw) / (high_mw - low_mw).sum(axis=0).clip(min=1e-12)
    used_mw = (high_mw - curtailed * (high_mw - low_mw)).clip(low_mw, high_mw).tolist()
    return {farm.name: tuple(mw) for farm, mw in zip(case.renewables, used_mw, strict=True)}
