"""What every kind of resource tells the validator about one step of its plan."""

import math
from collections.abc import Iterator, Mapping
from types import MappingProxyType

from solver.model.case import Resource
from solver.model.series import TOLERANCE_MW


class Contribution:
    """One resource in one step. A kind overrides what it gives beyond power."""

    power_mw: float
    can_trip = True  # on its own; any resource can in a trip group
    taken: Mapping[str, float] = MappingProxyType({})  # by room, what exclusive awards use up

    @property
    def resource(self) -> Resource:
        raise NotImplementedError

    @property
    def name(self) -> str:
        return self.resource.name

    @property
    def bus(self) -> str | None:
        return self.resource.bus

    @property
    def up_reserve_mw(self) -> float:
        return 0.0

    @property
    def down_reserve_mw(self) -> float:
        return 0.0

    @property
    def inertia(self) -> float:
        return 0.0

    def quantity(self, name: str) -> float:
        """What a rule's term adds up."""
        return self.power_mw

    def room(self, name: str) -> float:
        """For reserve: "up", "down" or "standby" in MW, or "up_mwh" or "down_mwh"."""
        return math.inf if name.endswith("mwh") else 0.0

    def left(self, name: str) -> float:
        return self.room(name) - self.taken.get(name, 0.0)

    @property
    def trip_mw(self) -> float:
        """What its trip takes away: its output, and its own reserve too."""
        return self.power_mw + self.up_reserve_mw if self.can_trip else 0.0

    def broken_rules(self) -> Iterator[tuple[str, str]]:
        """The name of each rule that it breaks, and how."""
        raise NotImplementedError

    def _outside(self, rule: str, low_mw: float, high_mw: float) -> Iterator[tuple[str, str]]:
        if not low_mw - TOLERANCE_MW <= self.power_mw <= high_mw + TOLERANCE_MW:
            yield rule, f"gives {self.power_mw:.3f} MW, outside {low_mw:.3f} to {high_mw:.3f} MW"
