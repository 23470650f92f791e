"""All that a run knows of each resource: its earlier plans, sound readings and outages."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import TypeVar

from daemon.planning.site import PlantFiles
from daemon.planning.state.levels import in_likelier_unit
from daemon.planning.state.new_readings import NewReadings, new_readings_of
from daemon.planning.state.past import Past, PlannedHistory, Setpoint, resource_plans_of
from daemon.planning.state.screening import Screened, screen
from daemon.plant.corrections import CorrectionInput
from daemon.plant.resources import Resource
from daemon.plant.telemetry import ReadingFault, Telemetry, UnitReading
from daemon.records.plant_status import Instruction, Measured, Outage, Period

P = TypeVar("P", bound=Period)


@dataclass(frozen=True, kw_only=True)
class ResourceHistory:
    """`outages` had not ended at the last run. `Screened` and `Telemetry` explain the rest."""

    resource: Resource
    planned_history: PlannedHistory
    outages: Sequence[Outage]
    instructions: Sequence[Instruction]
    readings: Sequence[UnitReading]
    faults: Sequence[ReadingFault]
    measured: Measured | None
    measured_before: Measured | None
    retracts: bool
    exact: bool
    has_min_down: bool
    corrections: Sequence[CorrectionInput] = ()

    @property
    def levels(self) -> list[UnitReading]:
        return [reading for reading in self.readings if reading.energy_mwh is not None]


def gather_history(
    plant: PlantFiles, past: Past, now: datetime, first_mwh: Mapping[str, float]
) -> tuple[dict[str, ResourceHistory], NewReadings]:
    telemetry = plant.telemetry or Telemetry((), ())
    resources = {each.name: each for each in plant.resources if each.kind != "line"}
    before, replaced = (
        resource_plans_of(plan, plant.resources) for plan in (past.before, past.replaced)
    )
    planned_history = {
        name: PlannedHistory(past.start, max(past.start, now), before.get(name), replaced.get(name))
        for name in resources
    }
    new_readings = new_readings_of(telemetry, past, planned_history, now)
    outages = _by_name(each for each in plant.outages if not each.has_ended(past.last_run))
    instructions = _by_name(plant.instructions)
    usual = {unit.name: Setpoint(unit.initial.on, unit.initial.power_mw) for unit in plant.units}
    usual |= {name: own.last for name, own in before.items() if own.last}
    found = {}
    for name, resource in resources.items():
        sound = Screened(new_readings.readings.get(name, []))
        if not telemetry.exact:
            read = in_likelier_unit(sound.readings, planned_history[name], first_mwh.get(name, 0.0))
            sound = screen(resource, read, planned_history[name], usual.get(name))
        found[name] = ResourceHistory(
            resource=resource,
            planned_history=planned_history[name],
            outages=outages.get(name, ()),
            instructions=instructions.get(name, ()),
            readings=sound.readings,
            faults=sound.faults,
            measured=sound.measured,
            measured_before=sound.measured_before,
            retracts=sound.retracts,
            exact=telemetry.exact,
            has_min_down=name not in plant.fleet.without_min_down,
            corrections=[each for each in plant.corrections if each.target == name],
        )
    return found, new_readings


def _by_name(periods: Iterable[P]) -> dict[str, list[P]]:
    found: dict[str, list[P]] = {}
    for period in periods:
        found.setdefault(period.unit, []).append(period)
    return found
