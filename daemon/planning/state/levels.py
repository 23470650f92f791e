"""Which readings of a level to believe, and in what unit."""

from collections.abc import Sequence
from dataclasses import replace

from daemon.planning.state.past import PlannedHistory
from daemon.plant.resources import Resource
from daemon.plant.telemetry import UnitReading
from daemon.records.plant_status import LevelRepeats


def in_likelier_unit(
    readings: Sequence[UnitReading], planned: PlannedHistory, first_mwh: float
) -> list[UnitReading]:
    """A bare 0.62 is 62% or 0.62%: whichever the newest such reading puts nearer to the plan."""
    newest = next((each for each in reversed(readings) if each.may_be_share), None)
    if newest is None or newest.energy_mwh is None:
        return list(readings)
    expected_mwh = first_mwh
    if (own := planned.in_force(newest.time)) and own.store:
        levels_mwh = own.store.initial_mwh, *own.plan.schedule.storage[own.store.name].energy_mwh
        expected_mwh = levels_mwh[own.nearest_step(newest.time - own.plan.step / 2) + 1]
    if abs(newest.energy_mwh - expected_mwh) <= abs(100 * newest.energy_mwh - expected_mwh):
        return list(readings)
    return [
        replace(r, energy_mwh=100 * r.energy_mwh) if r.may_be_share and r.energy_mwh else r
        for r in readings
    ]


def level_repeats(
    resource: Resource, readings: Sequence[UnitReading], planned: PlannedHistory
) -> list[LevelRepeats | None]:
    """After each reading, how long the level has stood. The power is the meter's, or the plan's."""
    known = planned.before.measured if planned.before else None
    repeats, metered, found = known.level_repeats if known else None, None, []
    for reading in readings:
        time, level_mwh = reading.time, reading.energy_mwh
        if reading.has_power or (reading.metered_mw is None and not reading.on):
            metered = reading
        if level_mwh is not None and (repeats is None or repeats.level_mwh != level_mwh):
            repeats = LevelRepeats(level_mwh, time, time)
        elif level_mwh is not None and repeats and time > repeats.until:
            own, asked, drift_mwh = planned.in_force(time), planned.asked(time), repeats.drift_mwh
            power_mw = metered.power_mw if metered else asked.power_mw if asked else 0.0
            if own and own.store and abs(power_mw) > resource.noise_mw:
                after_mwh = own.level_after(level_mwh, power_mw, repeats.until, time)
                drift_mwh += min(max(0.0, after_mwh), resource.capacity_mwh) - level_mwh
            repeats = LevelRepeats(level_mwh, repeats.since, time, repeats.count + 1, drift_mwh)
        found.append(repeats)
    return found
