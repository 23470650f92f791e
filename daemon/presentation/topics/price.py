"""The marginal price: what one more MWh of load would cost, with the same units running."""

from collections.abc import Iterator
from statistics import fmean

from daemon.presentation.colours import TRADE, shade
from daemon.presentation.numbers import amount, money, per_mwh
from daemon.presentation.parts import Chart, Figure, Series, StepColumn
from daemon.presentation.topics.topic import Topic
from solver import value_at

MAX_TRADES_DRAWN = 3


class Price(Topic):
    def applies(self) -> bool:
        return bool(self.schedule.price)

    def totals(self) -> Iterator[StepColumn]:
        yield StepColumn("Price", self.schedule.price)

    def columns(self) -> Iterator[StepColumn]:
        yield StepColumn("price", self.schedule.price)

    def figures(self) -> Iterator[Figure]:
        price = self.schedule.price
        mean = f"{money(fmean(price), self.style.currency)}/MWh"
        span = f"from {amount(min(price))} to {amount(max(price))}"
        caveat = ", without the worth of unserved load" * ("load" in self.schedule.shortfall_mw)
        yield Figure("Mean marginal price", mean, span + caveat)

    def charts(self) -> Iterator[Chart]:
        steps = range(self.case.steps)
        offers = [
            Series(
                f"{trade.name}, to buy",
                [value_at(trade.buy_price, step) for step in steps],
                shade(TRADE, index),
                "dotted",
            )
            for index, trade in enumerate(self.case.trades[:MAX_TRADES_DRAWN])
        ]
        series = [*offers, Series("Marginal price", self.schedule.price, "link", "line")]
        yield Chart("price", "Marginal price", per_mwh(self.style.currency), series)
