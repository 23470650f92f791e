"""Where units ramp from in a site's first plan, if neither the fleet nor a reading says."""

import math
from dataclasses import replace

from daemon.plant import Fleet
from solver import Case, Settings, solve

_SHARE_OF_THE_TIME = 0.25


def with_first_outputs(case: Case, fleet: Fleet, settings: Settings) -> Case:
    """Such a unit is taken to stand where a plan without its ramps would put it."""
    given = {unit.name: unit.initial for unit in fleet.units if unit.name in fleet.without_output}
    if not (free := {unit.name for unit in case.units if given.get(unit.name) == unit.initial}):
        return case
    unbound = tuple(
        replace(unit, ramp_up_mw=math.inf, ramp_down_mw=math.inf) if unit.name in free else unit
        for unit in case.units
    )
    brief = replace(
        settings, time_limit_s=settings.time_limit_s * _SHARE_OF_THE_TIME, max_restarts=1
    )
    planned = solve(replace(case, units=unbound), brief).schedule.thermal
    units = []
    for unit in case.units:
        if unit.name in free and (power_mw := planned[unit.name].power_mw[0]) > unit.min_mw:
            initial = replace(unit.initial, on=True, power_mw=min(power_mw, unit.max_mw))
            unit = replace(unit, initial=initial)
        units.append(unit)
    return replace(case, units=tuple(units))
