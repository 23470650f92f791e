"""A case: the plant, its state before the first step, and the load to plan for."""

from dataclasses import dataclass

from solver.model.hedge import ReserveBlock
from solver.model.network import Network
from solver.model.outage import LostCapacity
from solver.model.renewable import Renewable, WindReserve
from solver.model.reserve import ReserveProduct, TripGroup
from solver.model.rule import Rule
from solver.model.series import Series
from solver.model.storage import Storage
from solver.model.thermal import ThermalUnit
from solver.model.trade import Trade

Resource = ThermalUnit | Renewable | Storage | Trade

_NO_RESERVE = WindReserve()


@dataclass(frozen=True, kw_only=True)
class Case:
    """All that one plan depends on. Each series has one value for each step of `step_minutes`."""

    load_mw: tuple[float, ...]
    reserve_mw: tuple[float, ...]
    units: tuple[ThermalUnit, ...]
    renewables: tuple[Renewable, ...] = ()
    wind_reserve_up: WindReserve = _NO_RESERVE
    wind_reserve_down: WindReserve = _NO_RESERVE
    wind_fluctuation_limit: bool = False
    initial_wind_mw: float | None = None
    step_minutes: int = 60
    storage: tuple[Storage, ...] = ()
    trades: tuple[Trade, ...] = ()
    reserve_down_mw: Series = 0.0
    inertia_minimum: Series = 0.0
    cover_trips: bool = False
    network: Network | None = None
    hedge: tuple[ReserveBlock, ...] = ()
    lost_capacity: tuple[LostCapacity, ...] = ()  # the newest outage first
    rules: tuple[Rule, ...] = ()
    reserve_products: tuple[ReserveProduct, ...] = ()
    trip_groups: tuple[TripGroup, ...] = ()
    inertia_per_trip_mw: float = 0.0  # the inertia that must be left for each MW that trips

    @property
    def steps(self) -> int:
        return len(self.load_mw)

    @property
    def hours(self) -> int:
        """The number of steps, under its name from when every step was an hour."""
        return self.steps

    @property
    def step_h(self) -> float:
        return self.step_minutes / 60

    @property
    def resources(self) -> tuple[Resource, ...]:
        return (*self.units, *self.renewables, *self.storage, *self.trades)
