"""The rows of the telemetry file that a run has not yet taken into account."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime

from daemon.common.clock import HOUR, MINUTE, iso
from daemon.planning.state.past import Past, PlannedHistory, ResourcePlan
from daemon.plant.telemetry import ReadingFault, Telemetry, UnitReading

# The clock that stamps the readings may be this far ahead of ours.
_CLOCK_SKEW = 2 * MINUTE


@dataclass
class NewReadings:
    """The readings of each resource, oldest first, and the rows that were passed over."""

    readings: dict[str, list[UnitReading]] = field(default_factory=dict)
    faults: list[ReadingFault] = field(default_factory=list)
    read_until: datetime | None = None


def new_readings_of(
    telemetry: Telemetry, past: Past, planned_history: Mapping[str, PlannedHistory], now: datetime
) -> NewReadings:
    until, before = max(past.start, now + _CLOCK_SKEW), past.before
    seen = before.conditions.read_until if before else None
    if before is None:
        since = past.readings_since
    else:
        since = max(before.ran_at, before.newest_reading or before.ran_at)
    faults = [f for f in telemetry.faults if f.time is None or f.time > (seen or since)]
    found = NewReadings(faults=faults)
    by_time: dict[str, dict[datetime, UnitReading]] = {}
    for reading in telemetry.readings:
        if reading.time > until:
            text = f"row {reading.row}, {reading.unit} at {iso(reading.time)}"
            found.faults.append(ReadingFault("future", reading.time, text))
        else:
            same = by_time.setdefault(reading.unit, {})
            same[reading.time] = _merged(same.get(reading.time), reading)
    for name in by_time.keys() & planned_history.keys():
        readings = by_time[name].values()
        found.readings[name] = [
            r for r in readings if _is_new(r, planned_history[name].before, since)
        ]
    for own in planned_history.values():
        if own.replaced:
            _keep_overwritten(found, own.replaced, own, telemetry.problem is not None)
    stamps = [*(r.time for r in telemetry.readings), *(f.time for f in telemetry.faults)]
    found.read_until = max((t for t in (seen, *stamps) if t and t <= until), default=None)
    return found


def _is_new(reading: UnitReading, before: ResourcePlan | None, since: datetime) -> bool:
    """A row may reach the file after the last run, though it was stamped before it."""
    if before is None or before.plan.conditions.quiet is None:
        return reading.time > since  # No run has told which rows it saw.
    # One from before a start or stop that has been counted would seem to undo it.
    held = before.unit.initial.held_h * HOUR if before.unit else before.plan.step
    if reading.time < before.plan.start - held:
        return False
    known = before.measured
    if known and reading.time == known.time:
        return reading.on != known.on and reading.power_mw != known.power_mw
    return known is None or reading.time > known.time


def _merged(first: UnitReading | None, second: UnitReading) -> UnitReading:
    """Of two rows with one stamp the later counts, but a storage level may have its own row."""
    if first is None:
        return second
    powered = second if second.has_power or not first.has_power else first
    level = first if second.energy_mwh is None else second
    return replace(powered, energy_mwh=level.energy_mwh, may_be_share=level.may_be_share)


def _keep_overwritten(
    found: NewReadings, replaced: ResourcePlan, own: PlannedHistory, is_unreadable: bool
) -> None:
    """A snapshot no longer holds the readings that the replaced plan began from.

    They still count if the file bears them out, or cannot be read. One that was deleted does not.
    """
    known = own.before.measured if own.before else None
    both = {each.time: each for each in (replaced.measured_before, replaced.measured) if each}
    for kept in (each for each in reversed(both.values()) if not known or each.time > known.time):
        readings = found.readings.setdefault(kept.name, [])
        is_borne_out = False
        if readings and kept.time <= own.start < readings[0].time:
            asked = own.asked(readings[0].time)
            is_borne_out = readings[0].on in (kept.on, asked and asked.on)
        if is_unreadable or is_borne_out:
            power_mw, has_power = kept.power_mw or 0.0, kept.power_mw is not None
            row = UnitReading(
                kept.time, kept.name, kept.on, power_mw, 0, kept.energy_mwh, has_power
            )
            readings.insert(0, row)
