"""The grid: buses, lines and links, from tables of our own or from another tool's files."""

from daemon.plant.grid.model import Grid, GridBus
from daemon.plant.grid.ratings import Rating, read_ratings
from daemon.plant.grid.reading import read_grid

__all__ = ["Grid", "GridBus", "Rating", "read_grid", "read_ratings"]
