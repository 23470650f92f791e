"""A schedule: what each resource does in each step, what it costs, and what it lacks."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any

# The names that are built in. A shortfall may also bear the name of any other requirement.
SHORTFALL_KINDS = (
    "load",
    "surplus",
    "up_reserve",
    "down_reserve",
    "wind_swing",
    "inertia",
    "trip_cover",
    "end_energy",
)

ByName = Mapping[str, tuple[float, ...]]


@dataclass(frozen=True)
class UnitPlan:
    """One unit's status and output in each step."""

    on: tuple[bool, ...]
    power_mw: tuple[float, ...]


@dataclass(frozen=True)
class StoragePlan:
    """One storage's power in each step, positive when it discharges, and its energy at the end."""

    power_mw: tuple[float, ...]
    energy_mwh: tuple[float, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Schedule:
    """`cost` covers all that is paid or earned, and no shortfall. A bound is proven or None.

    `shortfall_mw` has "load", "surplus" and requirements by name, but only those that are short in
    some step. If any is, the bounds are `shortfall_bound`, on the weighted shortfall of any
    schedule, and `cost_bound`, on the cost of any that lacks no more than this one. `price` is the
    marginal cost of a MWh of load in each step, with the commitment fixed.

    `reserve_mw` is by product and provider. `reserve_price` is what one more MW of a product would
    cost for an hour, and `rule_price` what one unit less of leeway in a rule would. That and
    `rule_shortfall` are by step or window; `shortfall_mw` has a window's at its last step.
    """

    cost: float
    thermal: Mapping[str, UnitPlan]
    renewable_mw: ByName
    shortfall_mw: ByName = field(default_factory=dict)
    lower_bound: float | None = None
    storage: Mapping[str, StoragePlan] = field(default_factory=dict)
    trade_mw: ByName = field(default_factory=dict)
    price: tuple[float, ...] = ()
    link_mw: ByName = field(default_factory=dict)
    flow_mw: ByName = field(default_factory=dict)
    bus_imbalance_mw: ByName = field(default_factory=dict)
    bus_price: ByName = field(default_factory=dict)
    shortfall_bound: float | None = None
    cost_bound: float | None = None
    reserve_mw: Mapping[str, ByName] = field(default_factory=dict)
    reserve_price: ByName = field(default_factory=dict)
    rule_price: ByName = field(default_factory=dict)
    rule_shortfall: ByName = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name, value in list(vars(self).items()):
            if isinstance(value, Mapping):
                object.__setattr__(self, name, MappingProxyType(dict(value)))

    def __getstate__(self) -> dict[str, Any]:
        # Read-only views cannot be pickled.
        return {k: dict(v) if isinstance(v, Mapping) else v for k, v in vars(self).items()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.__post_init__()

    @property
    def gap(self) -> float | None:
        """The most by which the cost can exceed the optimum, as a share of the cost."""
        if self.lower_bound is None:
            return None
        return max(0.0, self.cost - self.lower_bound) / max(abs(self.cost), 1e-9)

    def short_mw(self, kind: str, hour: int) -> float:
        """The declared shortfall of one kind in one step."""
        series = self.shortfall_mw.get(kind)
        return series[hour] if series else 0.0

    def wind_mw(self, hour: int) -> float:
        """The power used of all renewables in a step."""
        return sum(series[hour] for series in self.renewable_mw.values())
