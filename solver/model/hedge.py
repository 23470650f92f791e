"""Reserve that is worth a price, where a requirement must be held at any price."""

from collections.abc import Iterator
from dataclasses import dataclass

from solver.model.series import MAX_COST, MAX_MW, Series, series_problems


@dataclass(frozen=True, kw_only=True)
class ReserveBlock:
    """One outcome to be ready for: the wind falls to `firm_wind_mw`, and load rises by `need_mw`.

    Spinning reserve should then cover the base reserve, `need_mw`, and the wind used above the firm
    wind. Each MW that it lacks is charged `price` an hour. The charge steers the search, and is
    neither a shortfall nor a part of the schedule's cost.
    """

    firm_wind_mw: Series
    price: Series
    need_mw: Series = 0.0
    counts_quick_starts: bool = False  # whether stopped and rested quick-start units help


def block_problems(block: ReserveBlock, steps: int) -> Iterator[str]:
    yield from series_problems("firm wind", block.firm_wind_mw, steps, -MAX_MW)
    yield from series_problems("need", block.need_mw, steps, -MAX_MW)
    yield from series_problems("price", block.price, steps, 0, MAX_COST)
