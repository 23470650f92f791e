"""Reserve products, and the resources that can trip together."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

from solver.model.series import MAX_COST, Series, series_problems

MAX_PRODUCTS = 200


@dataclass(frozen=True)
class Provider:
    """A resource that may hold a product, at a `price` for each MW and hour."""

    name: str
    max_mw: Series = math.inf
    price: Series = 0.0


@dataclass(frozen=True, kw_only=True)
class ReserveProduct:
    """Its awards cover `need_mw` plus `wind_share` of the wind, and `trip_share` of any trip.

    Storage must be able to keep an award up for `duration_h`. An `exclusive` product uses up a
    provider's room; the others need only fit in what is left. What is held beyond the need earns
    `sell_price` for each MW and hour, up to `sell_max_mw`.
    """

    name: str
    direction: Literal["up", "down"]
    providers: tuple[Provider, ...]
    need_mw: Series = 0.0
    wind_share: float = 0.0
    trip_share: float = 0.0
    duration_h: float = 1.0
    counts_standby: bool = False
    exclusive: bool = True
    sell_price: Series = 0.0
    sell_max_mw: Series = 0.0


@dataclass(frozen=True)
class TripGroup:
    """Resources that can be lost at once, such as a combined cycle, or a wind farm alone."""

    name: str
    members: tuple[str, ...]


def product_problems(
    product: ReserveProduct, steps: int, kind_of: Mapping[str, str]
) -> Iterator[str]:
    if product.direction not in ("up", "down"):
        yield f"its direction is {product.direction!r}; write up or down"
    yield from member_problems([provider.name for provider in product.providers], kind_of)
    for each in product.providers:
        yield from series_problems(f"{each.name}'s maximum", each.max_mw, steps, 0, math.inf)
        yield from series_problems(f"{each.name}'s price", each.price, steps, -MAX_COST, MAX_COST)
    yield from series_problems("need", product.need_mw, steps)
    yield from series_problems("wind_share", product.wind_share, steps, 0, 100)
    yield from series_problems("trip_share", product.trip_share, steps, 0, 100)
    yield from series_problems("duration", product.duration_h, steps, 0, 1e4)
    yield from series_problems("sell_price", product.sell_price, steps, 0, MAX_COST)
    yield from series_problems("sell_maximum", product.sell_max_mw, steps)


def member_problems(names: Iterable[str], kind_of: Mapping[str, str]) -> Iterator[str]:
    for name, count in Counter(names).items():
        if kind_of.get(name) in (None, "line", "link"):
            yield f"{name!r} is no unit, storage, renewable or trade"
        elif count > 1:
            yield f"{name!r} is named twice"
