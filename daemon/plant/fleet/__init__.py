"""The thermal units, from a table of our own or from another tool's file."""

from daemon.plant.fleet.model import Fleet, FuelNeeds
from daemon.plant.fleet.reading import load_fleet, read_fleet

__all__ = ["Fleet", "FuelNeeds", "load_fleet", "read_fleet"]
