"""What a caller may ask of the search."""

import math
from dataclasses import dataclass

VARIANTS: tuple[str, ...] = ("pso", "psoc", "cpso", "npso")


@dataclass(frozen=True, kw_only=True)
class Settings:
    """`max_restarts` is an iteration budget: the result then repeats, if the time limit allows it.

    With a previous plan, each unit-hour that changes in the first `steady_hours` must save
    `steady_saving` of the plan's cost, or of 100 mean units' in a larger fleet. Zero ignores
    the previous plan. With a hedge, an added hour must save less, the smaller the unit is.

    `swarm_only` leaves out branch and bound; prices, linear programs and splicing still run.
    `exact_only` plans with HiGHS alone, to within 1%: a stopgap while the kernels compile.
    """

    time_limit_s: float = 10.0
    seed: int = 0
    variants: tuple[str, ...] = VARIANTS
    swarm_only: bool = False
    gap_tolerance: float = 1e-5
    max_restarts: int | None = None
    steady_saving: float = 0.0006
    steady_hours: int = 6
    exact_only: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "variants", tuple(dict.fromkeys(self.variants)))
        if not self.variants or not set(self.variants) <= set(VARIANTS):
            raise ValueError(f"variants must be one or more of {', '.join(VARIANTS)}")
        if not 0 < self.time_limit_s < math.inf:
            raise ValueError("time_limit_s must be above zero, and finite")
        if self.max_restarts is not None and self.max_restarts < 1:
            raise ValueError("max_restarts must be at least 1")
        for name in ("seed", "gap_tolerance", "steady_saving", "steady_hours"):
            if not 0 <= getattr(self, name) < math.inf:
                raise ValueError(f"{name} must be zero or more")
