"""A schedule: what each unit does in each hour, what it costs, and what it lacks."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any, Literal, get_args

ShortfallKind = Literal["load", "surplus", "up_reserve", "down_reserve", "wind_swing"]
SHORTFALL_KINDS: tuple[ShortfallKind, ...] = get_args(ShortfallKind)


@dataclass(frozen=True)
class UnitPlan:
    """One unit's status and output in each hour."""

    on: tuple[bool, ...]
    power_mw: tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class Schedule:
    """`cost` is fuel plus starts, with no penalty. `lower_bound` is a proof or None.

    `shortfall_mw` holds only the kinds that are short in some hour.
    """

    cost: float
    thermal: Mapping[str, UnitPlan]
    renewable_mw: Mapping[str, tuple[float, ...]]
    shortfall_mw: Mapping[ShortfallKind, tuple[float, ...]] = field(default_factory=dict)
    lower_bound: float | None = None

    def __post_init__(self) -> None:
        for name in ("thermal", "renewable_mw", "shortfall_mw"):
            object.__setattr__(self, name, MappingProxyType(dict(getattr(self, name))))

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

    def short_mw(self, kind: ShortfallKind, hour: int) -> float:
        """The declared shortfall of one kind in one hour."""
        series = self.shortfall_mw.get(kind)
        return series[hour] if series else 0.0

    def wind_mw(self, hour: int) -> float:
        """The renewable power used in an hour."""
        return sum(series[hour] for series in self.renewable_mw.values())
