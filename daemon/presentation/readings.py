"""What was last measured, to be set beside the setpoints."""

from dataclasses import dataclass

from daemon.common.clock import iso
from daemon.records.plant_status import PlantStatus


@dataclass(frozen=True)
class ReadingRow:
    name: str
    time: str
    on: bool
    power_mw: float | None
    energy_mwh: float | None
    is_off_plan: bool


def readings_of(status: PlantStatus) -> list[ReadingRow]:
    off_plan = {each.name for each in status.off_plan}
    return [
        ReadingRow(m.name, iso(m.time), m.on, m.power_mw, m.energy_mwh, m.name in off_plan)
        for m in status.measured
    ]
