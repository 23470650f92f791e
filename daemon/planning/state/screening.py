"""Which of a resource's new readings to believe. One that is not believed costs that one alone."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

from daemon.common.clock import HOUR, MINUTE, iso
from daemon.planning.state.levels import level_repeats
from daemon.planning.state.past import PlannedHistory, Setpoint
from daemon.plant.resources import NOISE_SHARE, Resource
from daemon.plant.telemetry import ReadingFault, UnitReading
from daemon.records.plant_status import FaultKind, LevelRepeats, Measured, Repeats

# This share of the rating away from the plan is more than regulation explains.
OFF_PLAN_SHARE = 0.1
# A reading is weighed against the one before it only if that is no older than this.
NEIGHBOURLY = 15 * MINUTE
_LONGEST_SWITCH = 10 * MINUTE
_FROZEN_COUNT = 4
_FROZEN_TIME = 45 * MINUTE


@dataclass
class Screened:
    """`readings` are the sound ones, and `measured` is the newest that any run has seen.

    `measured_before` is the last from before the step under way, if a newer one has followed.
    `retracts` means that the stop which the last run believed has proved to be a dropout.
    """

    readings: list[UnitReading] = field(default_factory=list)
    faults: list[ReadingFault] = field(default_factory=list)
    measured: Measured | None = None
    measured_before: Measured | None = None
    retracts: bool = False

    def reject(self, kind: FaultKind, reading: UnitReading, what: str) -> None:
        text = f"row {reading.row}, {reading.unit} at {iso(reading.time)}: {what}"
        self.faults.append(ReadingFault(kind, reading.time, text))


def screen(
    resource: Resource,
    readings: Sequence[UnitReading],
    planned: PlannedHistory,
    usual: Setpoint | None,
) -> Screened:
    """`usual` is what a unit would be doing where no plan says."""
    known = planned.before.measured if planned.before else None
    found = Screened(measured=known)
    readings = [_with_status(r, resource, planned, usual) for r in readings]
    readings = list(_with_trajectories(readings, resource, planned, known))
    standing = level_repeats(resource, readings, planned)
    readings = _without_frozen_levels(resource, readings, standing, found)
    found.retracts = _retracts(readings, planned)
    repeats = known.repeats if known else None
    for index, reading in enumerate(readings):
        last, asked = found.measured, planned.asked(reading.time)
        following = readings[index + 1] if index + 1 < len(readings) else None
        repeats = _repeats(reading, last, repeats, asked)
        if _is_frozen(reading, resource, repeats, asked):
            what = f"the same value since {iso(repeats.since)}, though the plan has moved"
            found.reject("frozen", reading, what)
        elif _is_lone(reading, last, following, resource, asked):
            kind: FaultKind = "spike" if reading.on else "dropout"
            found.reject(kind, reading, f"{'on' if reading.on else 'off'} in this reading alone")
        elif _is_a_jump(reading, last, following, resource, planned):
            found.reject("spike", reading, "a jump that it cannot have made")
        else:
            if last and last.time <= planned.start < planned.moment(reading.time):
                found.measured_before = last
            found.measured = _measured(reading, last, asked, repeats)
            if not _is_switching(reading, last, resource, planned):
                found.readings.append(reading)
    if found.measured and repeats:
        found.measured = replace(found.measured, repeats=repeats)
    if found.measured and standing:
        found.measured = replace(found.measured, level_repeats=standing[-1])
    return found


def _without_frozen_levels(
    resource: Resource,
    readings: Sequence[UnitReading],
    standing: Sequence[LevelRepeats | None],
    found: Screened,
) -> list[UnitReading]:
    """A level that proves frozen was so from its first repeat on. The row's power still counts."""
    frozen = {
        each.since
        for each in standing
        if each and _has_lasted(each, each.until)
        if abs(each.drift_mwh) > OFF_PLAN_SHARE * resource.rating_mw
    }
    kept = []
    for reading, own in zip(readings, standing, strict=True):
        is_frozen = own and own.since in frozen and reading.time > own.since
        if own and is_frozen and reading.energy_mwh is not None:
            what = f"the same level since {iso(own.since)}, though it should have moved"
            found.reject("frozen", reading, what)
            if reading.has_power or reading.metered_mw is None:
                kept.append(replace(reading, energy_mwh=None))
        else:
            kept.append(reading)
    return kept


def _has_lasted(repeats: Repeats | LevelRepeats, until: datetime) -> bool:
    return repeats.count >= _FROZEN_COUNT and until - repeats.since >= _FROZEN_TIME


def agrees(resource: Resource, power_mw: float, planned_mw: float) -> bool:
    return abs(power_mw - planned_mw) <= NOISE_SHARE * scale_mw(resource, planned_mw)


def has_no_output(reading: UnitReading, resource: Resource, asked: Setpoint) -> bool:
    """Whether a unit gives nothing, where its run-up or run-down should be plain to see."""
    is_plain = asked.power_mw > OFF_PLAN_SHARE * resource.rating_mw
    return is_plain and reading.raw_mw is not None and reading.raw_mw <= resource.noise_mw


def scale_mw(resource: Resource, planned_mw: float) -> float:
    return resource.rating_mw if math.isfinite(resource.rating_mw) else abs(planned_mw)


def switch_time(step: timedelta) -> timedelta:
    """How much earlier or later than planned a unit may start or stop."""
    return min(_LONGEST_SWITCH, step / 2)


def _with_status(
    reading: UnitReading, resource: Resource, planned: PlannedHistory, usual: Setpoint | None
) -> UnitReading:
    """A meter alone cannot tell a unit at a low setpoint from a standing one. The plan can.

    It also gives the size of a trade whose limits change, and so what is noise on its meter.
    """
    metered_mw, resource_plan = reading.metered_mw, planned.in_force(reading.time)
    if metered_mw is None:
        return reading
    if resource_plan and math.isinf(resource.rating_mw):
        return replace(reading, on=abs(metered_mw) > NOISE_SHARE * resource_plan.size_mw)
    asked = planned.asked(reading.time) or usual
    if resource.kind != "unit" or reading.on or not (asked and asked.on):
        return reading
    is_near = asked.power_mw - metered_mw <= OFF_PLAN_SHARE * resource.rating_mw
    if is_near and max(0.0, metered_mw) >= resource.min_mw / 2:
        return replace(reading, on=True, power_mw=max(0.0, metered_mw))
    return reading


def _with_trajectories(
    readings: Sequence[UnitReading],
    resource: Resource,
    planned: PlannedHistory,
    known: Measured | None,
) -> Iterator[UnitReading]:
    """A unit that is on its way to its minimum or from it is not on, whatever its breaker says."""
    was_on = known.on if known else None
    for reading in readings:
        own, asked = planned.in_force(reading.time), planned.asked(reading.time)
        if reading.on and own and own.unit and asked:
            is_below = reading.power_mw < resource.min_mw - NOISE_SHARE * resource.rating_mw
            is_near = reading.power_mw <= resource.min_mw + NOISE_SHARE * resource.rating_mw
            was_on = own.unit.initial.on if was_on is None else was_on
            is_starting = own.unit.run_up_mw and not was_on
            is_stopping = own.unit.run_down_mw and not asked.on
            is_planned = not asked.on and asked.power_mw > 0
            if (is_below and (is_starting or is_stopping)) or (is_near and is_planned):
                reading = replace(reading, on=False, power_mw=0.0)
        was_on = reading.on
        yield reading


def _repeats(
    reading: UnitReading, last: Measured | None, repeats: Repeats | None, asked: Setpoint | None
) -> Repeats:
    power_mw = reading.power_mw if reading.has_power else None
    if last and repeats and (last.power_mw, last.energy_mwh) == (power_mw, reading.energy_mwh):
        return replace(repeats, count=repeats.count + 1)
    return Repeats(reading.time, 1, asked.power_mw if asked else None)


def _is_frozen(
    reading: UnitReading, resource: Resource, repeats: Repeats, asked: Setpoint | None
) -> bool:
    """Plant can really stand still at zero or at a limit, so those values are never frozen."""
    if asked is None or repeats.planned_mw is None or not _has_lasted(repeats, reading.time):
        return False
    limits_mw = (0.0, resource.min_mw, resource.rating_mw)
    return not (
        any(math.isclose(abs(reading.power_mw), mw, abs_tol=1e-3) for mw in limits_mw)
        or agrees(resource, reading.power_mw, 0.0)
        or agrees(resource, reading.power_mw, asked.power_mw)
        or agrees(resource, repeats.planned_mw, asked.power_mw)
    )


def _is_lone(
    reading: UnitReading,
    last: Measured | None,
    following: UnitReading | None,
    resource: Resource,
    asked: Setpoint | None,
) -> bool:
    if last is None or following is None or (asked and asked.on == reading.on):
        return False
    if resource.kind != "unit" and (reading.on or asked is None):
        return False
    return last.on == following.on != reading.on


def _retracts(readings: Sequence[UnitReading], planned: PlannedHistory) -> bool:
    before = planned.before
    if not (readings and before and before.stopped and before.measured):
        return False
    first, since = readings[0], before.stopped.since
    return first.on and since == before.measured.time and first.time - since <= NEIGHBOURLY


def _is_a_jump(
    reading: UnitReading,
    last: Measured | None,
    following: UnitReading | None,
    resource: Resource,
    planned: PlannedHistory,
) -> bool:
    """A rise beyond the ramp or the rating, or a level beyond the power, that nothing confirms."""
    if last is None or reading.time - last.time > NEIGHBOURLY:
        return False
    elapsed_h = (reading.time - last.time) / HOUR
    if reading.energy_mwh is not None and last.energy_mwh is not None:
        # Twice the rating allows for losses and inflow.
        reach_mwh = 2 * resource.rating_mw * elapsed_h + OFF_PLAN_SHARE * resource.capacity_mwh
        later_mwh = following.energy_mwh if following else None
        is_confirmed = later_mwh is not None and abs(later_mwh - reading.energy_mwh) <= reach_mwh
        return abs(reading.energy_mwh - last.energy_mwh) > reach_mwh and not is_confirmed
    unit = planned.before and planned.before.unit
    asked = planned.asked(reading.time)
    if not (unit and asked and last.on and last.power_mw is not None):
        return False
    reach_mw = min(resource.rating_mw, last.power_mw + unit.ramp_up_mw * NEIGHBOURLY / HOUR)
    most_mw = max(reach_mw, asked.power_mw, last.power_mw) + OFF_PLAN_SHARE * resource.rating_mw
    return reading.power_mw > most_mw and not (following and following.power_mw > most_mw)


def _is_switching(
    reading: UnitReading, last: Measured | None, resource: Resource, planned: PlannedHistory
) -> bool:
    """Whether it still shows what it did before, just after the plan asked for a start or stop."""
    resource_plan = planned.in_force(reading.time)
    asked = planned.asked(reading.time)
    if not (resource_plan and asked) or reading.on == asked.on or reading.energy_mwh is not None:
        return False
    recent = resource_plan.just_before(
        planned.moment(reading.time), switch_time(resource_plan.plan.step)
    )
    if any(earlier and earlier.power_mw * asked.power_mw < 0 for earlier in recent):
        return True  # From charging to discharging, or from import to export, it passes zero.
    if not (last.on == reading.on if last else resource_plan.superseded):
        return False
    # A trade or storage that had next to nothing to give was as good as off.
    least_mw = OFF_PLAN_SHARE * scale_mw(resource, asked.power_mw) * (resource.kind != "unit")
    return any(
        earlier is None or earlier.on != asked.on or abs(earlier.power_mw) < least_mw
        for earlier in recent
    )


def _measured(
    reading: UnitReading, last: Measured | None, asked: Setpoint | None, repeats: Repeats
) -> Measured:
    measured = Measured(
        name=reading.unit,
        time=reading.time,
        on=reading.on,
        power_mw=reading.power_mw if reading.has_power or not reading.on else None,
        energy_mwh=reading.energy_mwh,
        planned_mw=asked.power_mw if asked else None,
        repeats=repeats,
    )
    if asked and asked.power_mw and not (asked.on or reading.on) and reading.raw_mw:
        return replace(measured, power_mw=max(0.0, reading.raw_mw))  # A run-up or run-down.
    if reading.energy_mwh is not None and not reading.has_power:
        # The power and the level of storage may come in rows of their own.
        power_mw = last.power_mw if last and reading.time - last.time <= NEIGHBOURLY else None
        return replace(measured, power_mw=power_mw)
    return measured
