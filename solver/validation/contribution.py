"""What every kind of resource tells the validator about one step of its plan."""

from collections.abc import Iterator

from solver.model.case import Resource
from solver.model.series import TOLERANCE_MW


class Contribution:
    """One resource in one step. A kind overrides what it gives beyond power."""

    __slots__ = ()
    power_mw: float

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
    def trip_mw(self) -> float:
        """What its trip takes away: its output, and its own reserve too."""
        return self.power_mw + self.up_reserve_mw

    def broken_rules(self) -> Iterator[tuple[str, str]]:
        """The name of each rule that it breaks, and how."""
        raise NotImplementedError

    def _outside(self, rule: str, low_mw: float, high_mw: float) -> Iterator[tuple[str, str]]:
        if not low_mw - TOLERANCE_MW <= self.power_mw <= high_mw + TOLERANCE_MW:
            yield rule, f"gives {self.power_mw:.3f} MW, outside {low_mw:.3f} to {high_mw:.3f} MW"
