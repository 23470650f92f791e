"""Wind farms and other free sources, and the reserve that wind needs."""

from collections.abc import Iterator
from dataclasses import dataclass

from solver.model.series import order_problems, series_problems


@dataclass(frozen=True)
class Renewable:
    """A free source, with its least and most output in each step.

    Only one that `is_wind` counts towards the wind's reserve and its swing.
    """

    name: str
    min_mw: tuple[float, ...]
    max_mw: tuple[float, ...]
    is_wind: bool = True
    bus: str | None = None


@dataclass(frozen=True)
class WindReserve:
    """Extra reserve `linear·W + quadratic·W²` for W MW of wind: equations (27) to (30)."""

    linear: float = 0.0
    quadratic: float = 0.0

    def needed_mw(self, wind_mw: float) -> float:
        return (self.linear + self.quadratic * wind_mw) * wind_mw


def renewable_problems(farm: Renewable, steps: int) -> Iterator[str]:
    yield from series_problems("minimum", farm.min_mw, steps)
    yield from series_problems("maximum", farm.max_mw, steps)
    yield from order_problems("minimum", farm.min_mw, "maximum", farm.max_mw)
