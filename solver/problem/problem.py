"""The whole problem: each kind of resource, and what the system needs."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.problem.arrays import Flags, Floats, Ints
from solver.problem.features import Features
from solver.problem.grid import GridLimits
from solver.problem.hedge import Hedge
from solver.problem.infeeds import Infeeds
from solver.problem.products import Products
from solver.problem.quantities import POWER, Kind
from solver.problem.requirements import Requirements
from solver.problem.storage import StorageArrays
from solver.problem.system import System
from solver.problem.thermal import FleetArrays


class Pooled(NamedTuple):
    """What stands in for a problem's own parts in the decomposition, if it has reserve products."""

    products: Products
    requirements: Requirements
    system: System


@dataclass(frozen=True)
class Problem:
    """`first_identical` gives, for each unit, the first unit that it could swap plans with.

    Unless it is `provable`, the programs are no relaxation of the case, and give no bound.
    """

    fleet: FleetArrays
    infeeds: Infeeds
    storage: StorageArrays
    grid: GridLimits | None
    products: Products
    requirements: Requirements
    system: System
    features: Features
    hedges: tuple[Hedge, ...]
    first_identical: Ints
    convex: bool
    provable: bool
    dearest_price: float  # for a MW and a step
    steps_an_hour: float
    pooled: "Pooled | None" = None

    @property
    def shape(self) -> tuple[int, int]:
        units, steps = self.fleet.out.shape
        return units, steps

    @property
    def open_cells(self) -> Flags:
        """The unit-steps whose status is a choice."""
        return ~self.fleet.must_on & ~self.fleet.must_off

    @property
    def identical_counts(self) -> Ints:
        """The size of each set of identical units, at its first unit. Zero at the others."""
        return np.bincount(self.first_identical, minlength=len(self.first_identical))

    @property
    def linear(self) -> bool:
        """Whether one linear program dispatches a commitment exactly."""
        return self.convex and not (self.fleet.quadratic.any() or self.system.wind_quadratic.any())

    @property
    def counts(self) -> dict[Kind, int]:
        units, infeeds, storage = self.fleet.bus, self.infeeds.bus, self.storage.bus
        return {"units": len(units), "infeeds": len(infeeds), "storage": len(storage)}

    @property
    def net_load_mw(self) -> Floats:
        """By step, the load that free sources leave."""
        free_mw = (self.infeeds.high_mw * self.infeeds.is_free).sum(axis=0)
        return self.system.base_need_mw[POWER] - free_mw
