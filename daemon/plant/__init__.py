"""The files that describe the plant: its fleet, outages, instructions and telemetry."""

from daemon.plant.fleet.model import Fleet, FuelNeeds
from daemon.plant.fleet.reading import load_fleet
from daemon.plant.instructions import read_instructions
from daemon.plant.outages import read_outages
from daemon.plant.telemetry import Telemetry, UnitReading, read_telemetry

__all__ = [
    "Fleet",
    "FuelNeeds",
    "Telemetry",
    "UnitReading",
    "load_fleet",
    "read_instructions",
    "read_outages",
    "read_telemetry",
]
