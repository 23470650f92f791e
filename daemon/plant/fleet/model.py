"""What a fleet file says, before any prices or outages are laid over it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from daemon.plant.fleet.columns import MOST_HOURS
from daemon.plant.sheet import UnitNames, UnusedColumn
from solver import ThermalUnit

NEEDS_A_FORECAST = (
    "{} are not planned, as they need a forecast. "
    "Add a [[wind_farm]] or [[renewable]] of the same name for each"
)


@dataclass(frozen=True, kw_only=True)
class FuelNeeds:
    """How a unit's costs follow the price of its fuel.

    With `has_curve`, the unit's `cost` curve is fuel burnt in an hour rather than money, and
    `hourly_cost` is the money that an hour of running costs besides. `start_fuel` has an amount
    for each start tier. `own_price` is the fleet file's, for a fuel that the config lacks.
    """

    has_curve: bool = True
    start_fuel: tuple[float, ...] = ()
    hourly_cost: float = 0.0
    own_price: float | None = None


@dataclass(frozen=True)
class FleetUnit:
    """One unit of a file. Without `has_output`, its initial output is only a placeholder."""

    unit: ThermalUnit
    fuel_needs: FuelNeeds | None = None
    in_service: bool = True
    has_output: bool = True
    groups: tuple[str, ...] = ()
    has_min_down: bool = True


@dataclass(frozen=True, kw_only=True)
class Fleet:
    """`units` includes those that are out of service, so that other files may still name them."""

    units: tuple[ThermalUnit, ...] = ()
    fuel_needs: Mapping[str, FuelNeeds] = field(default_factory=dict)
    groups: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    out_of_service: frozenset[str] = frozenset()
    without_output: frozenset[str] = frozenset()
    without_min_down: frozenset[str] = frozenset()
    unused_columns: tuple[UnusedColumn, ...] = ()
    warnings: tuple[str, ...] = ()

    def has_fuel_curve(self, name: str) -> bool:
        return name in self.fuel_needs and self.fuel_needs[name].has_curve


@dataclass(frozen=True)
class SiteTerms:
    """What the config adds to a fleet file. `fuels` is None where no config is at hand."""

    fuels: UnitNames | None = None
    step_min: int = 60

    def priced_fuel(self, label: str | None) -> str | None:
        """The config's spelling of a fuel that it prices."""
        return self.fuels.find(label) if self.fuels and label else None

    def hours_held(self, hours: float) -> float:
        """A time that has passed, rounded down to the plan's steps."""
        steps = math.floor(min(hours, MOST_HOURS) * 60 / self.step_min + 0.005)
        return in_whole_minutes(max(1, steps) * self.step_min / 60)


def in_whole_minutes(hours: float) -> float:
    """A third of an hour is written 0.333 or 0.334, and is 20 minutes either way."""
    minutes = math.ceil(min(hours, MOST_HOURS) * 60 - 0.3)
    return minutes / 60 if minutes % 60 else minutes // 60
