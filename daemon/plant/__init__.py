"""The files that describe the plant: its fleet, its outages and its telemetry."""

from daemon.plant.fleet import Fleet, FuelNeeds, load_fleet, read_fleet
from daemon.plant.outages import Outage, apply_outages, read_outages
from daemon.plant.telemetry import Telemetry, UnitReading, read_telemetry

__all__ = [
    "Fleet",
    "FuelNeeds",
    "Outage",
    "Telemetry",
    "UnitReading",
    "apply_outages",
    "load_fleet",
    "read_fleet",
    "read_outages",
    "read_telemetry",
]
