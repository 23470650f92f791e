"""The load, and the requirements that ask the whole plant for a service, as kernels take them."""

from typing import NamedTuple

import numpy as np

from solver.model.case import Case
from solver.model.requirements import Requirement
from solver.problem.arrays import Flags, Floats, by_step
from solver.problem.quantities import FALL, POWER, RISE, SERVICES
from solver.problem.requirements import Requirements


class System(NamedTuple):
    base_need_mw: Floats  # by service and step, before any wind or trip
    wind_min_mw: Floats
    wind_max_mw: Floats
    wind_linear: Floats  # by service: the need added by each MW of wind
    wind_quadratic: Floats
    swing_limited: Flags  # by step
    initial_wind_mw: float
    needed: Flags  # by service: whether it can ever bind or pay


def build_system(case: Case, requirements: Requirements) -> System:
    linear, quadratic = np.zeros((2, len(SERVICES)))
    linear[POWER], swing_limited = -1.0, np.zeros(case.steps, np.bool_)
    for requirement, rows, service in requirements.limits:
        if service in (FALL, RISE):
            swing_limited = np.isfinite(requirements.least[rows])
        elif service and not requirement.lost_in_trip:
            linear[service] = -weight_of(requirement, "wind")
            quadratic[service] = -weight_of(requirement, "wind_square")
    farms = [farm for farm in case.renewables if farm.is_wind]
    return System(
        base_need_mw=base_needs_mw(np.array(case.load_mw, float), requirements),
        wind_min_mw=by_step([farm.min_mw for farm in farms], case.steps).sum(axis=0),
        wind_max_mw=by_step([farm.max_mw for farm in farms], case.steps).sum(axis=0),
        wind_linear=linear + 0.0,
        wind_quadratic=quadratic + 0.0,
        swing_limited=swing_limited,
        initial_wind_mw=float(case.initial_wind_mw or 0.0),
        needed=np.array([requirements.sums.needs("units", service) for service in SERVICES]),
    )


def base_needs_mw(load_mw: Floats, requirements: Requirements) -> Floats:
    need_mw = np.zeros((len(SERVICES), len(load_mw)))
    need_mw[POWER] = load_mw
    for requirement, rows, service in requirements.limits:
        if service and service not in (FALL, RISE) and not requirement.lost_in_trip:
            need_mw[service] = requirements.least[rows]
    return need_mw


def weight_of(requirement: Requirement, quantity: str) -> float:
    return float(np.sum([term.weight for term in requirement.terms if term.quantity == quantity]))


def needs_mw(system: System, wind_mw: Floats) -> Floats:
    """What all but the wind must supply, by service and step."""
    linear, quadratic = system.wind_linear[:, None], system.wind_quadratic[:, None]
    need_mw = system.base_need_mw + (linear + quadratic * wind_mw) * wind_mw
    rise_mw = np.diff(wind_mw, prepend=system.initial_wind_mw) * system.swing_limited
    need_mw[FALL] += rise_mw
    need_mw[RISE] -= rise_mw
    return need_mw
