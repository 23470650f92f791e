"""A trade: a cable, a market, or load that can be bought off."""

from collections.abc import Iterator
from dataclasses import dataclass

from solver.model.series import MAX_COST, MAX_MW, Series, order_problems, series_problems, value_at


@dataclass(frozen=True, kw_only=True)
class Trade:
    """Buying is positive and selling negative. With no `sell_price`, sales earn the `buy_price`."""

    name: str
    min_mw: Series
    max_mw: Series
    buy_price: Series
    sell_price: Series | None = None
    can_trip: bool = True
    bus: str | None = None

    def hourly_cost(self, power_mw: float, step: int) -> float:
        """What an hour at this power costs at a step's prices. A sale's cost is negative."""
        price = self.buy_price if power_mw > 0 or self.sell_price is None else self.sell_price
        return value_at(price, step) * power_mw


def trade_problems(trade: Trade, steps: int) -> Iterator[str]:
    yield from series_problems("minimum", trade.min_mw, steps, -MAX_MW)
    yield from series_problems("maximum", trade.max_mw, steps, -MAX_MW)
    yield from order_problems("minimum", trade.min_mw, "maximum", trade.max_mw)
    yield from series_problems("buy_price", trade.buy_price, steps, -MAX_COST, MAX_COST)
    if trade.sell_price is not None:
        yield from series_problems("sell_price", trade.sell_price, steps, -MAX_COST, MAX_COST)
        yield from order_problems("sell_price", trade.sell_price, "buy_price", trade.buy_price)
