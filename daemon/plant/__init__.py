"""The files that describe the plant: its fleet, outages, instructions and telemetry."""

from daemon.plant.fleet import Fleet, FuelNeeds, load_fleet, read_fleet
from daemon.plant.instructions import read_instructions
from daemon.plant.outages import read_outages
from daemon.plant.telemetry import Telemetry, UnitReading, read_telemetry
from daemon.records.plant_status import Instruction, Outage

__all__ = [
    "Fleet",
    "FuelNeeds",
    "Instruction",
    "Outage",
    "Telemetry",
    "UnitReading",
    "load_fleet",
    "read_fleet",
    "read_instructions",
    "read_outages",
    "read_telemetry",
]
