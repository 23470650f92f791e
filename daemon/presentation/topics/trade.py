"""Trades: cables, markets and flexible loads. Buying is positive, and selling negative."""

from collections.abc import Collection, Iterator
from functools import cached_property

from daemon.common.names import some_of
from daemon.presentation.colours import TRADE, shade
from daemon.presentation.numbers import amount, money
from daemon.presentation.parts import Chart, Figure, ResourcePower, Series, StepColumn
from daemon.presentation.topics.topic import Topic, few, visible
from solver import value_at


class Trades(Topic):
    def applies(self) -> bool:
        return bool(self.case.trades)

    def resources(self) -> Iterator[ResourcePower]:
        for index, trade in enumerate(self.case.trades):
            out = [
                step
                for step in range(self.case.steps)
                if value_at(trade.min_mw, step) == value_at(trade.max_mw, step) == 0
            ]
            power_mw = self.schedule.trade_mw[trade.name]
            yield ResourcePower("trade", trade.name, shade(TRADE, index), power_mw, out=out)

    def layers(self) -> list[Series]:
        return visible(*few(self._flows(), "Trades"))

    def totals(self) -> Iterator[StepColumn]:
        if self._markets:
            yield StepColumn("Import", self._sum_mw(self._markets))
        if self._loads:
            yield StepColumn("Flexible load", [-mw for mw in self._sum_mw(self._loads)])

    def columns(self) -> Iterator[StepColumn]:
        yield StepColumn("trade_mw", self.each_step("trade_mw"))
        yield StepColumn("trade_cost", self.each_step("trade_cost"), accrues=True)

    def figures(self) -> Iterator[Figure]:
        flows_mw = [mw for name in self._markets for mw in self.schedule.trade_mw[name]]
        bought, sold = (self.mwh(max(0.0, sign * mw) for mw in flows_mw) for sign in (1, -1))
        cost = sum(self.each_step("trade_cost"))
        net = f"net {'income' if cost < 0 else 'cost'} {money(abs(cost), self.style.currency)}"
        if self._markets:
            yield Figure("Bought", amount(bought, "MWh"), f"{amount(sold, 'MWh')} sold, {net}")
        if self._loads:
            taken = amount(-self.mwh(self._sum_mw(self._loads)), "MWh")
            yield Figure("Flexible load", taken, some_of(self._loads))

    def charts(self) -> Iterator[Chart]:
        steps, trades = range(self.case.steps), self.case.trades
        most = [sum(value_at(trade.max_mw, step) for trade in trades) for step in steps]
        least = [sum(value_at(trade.min_mw, step) for trade in trades) for step in steps]
        # A market without a real limit would flatten the chart.
        reach_mw = 2 * max(map(abs, self.case.load_mw))
        limits = [
            Series(label, limit, "muted", "dotted")
            for label, limit in (("Export limit", least), ("Import limit", most))
            if max(map(abs, limit)) <= reach_mw
        ]
        if series := visible(*few(self._flows(), "All trades"), *limits):
            yield Chart("trades", "Trades, buying above zero", "MW", series)

    @cached_property
    def _loads(self) -> list[str]:
        """A flexible load only takes power, for nothing, under a rule that has its own name."""
        ruled = {rule.name for rule in self.case.rules}
        return [
            trade.name
            for trade in self.case.trades
            if trade.name in ruled
            and not any(
                value_at(trade.max_mw, step) or value_at(trade.sell_price or 0.0, step)
                for step in range(self.case.steps)
            )
        ]

    @cached_property
    def _markets(self) -> list[str]:
        return [trade.name for trade in self.case.trades if trade.name not in self._loads]

    def _sum_mw(self, names: Collection[str]) -> list[float]:
        flows_mw = (self.schedule.trade_mw[name] for name in names)
        return [sum(step) for step in zip(*flows_mw, strict=True)]

    def _flows(self) -> list[Series]:
        return [
            Series(trade.name, self.schedule.trade_mw[trade.name], shade(TRADE, index))
            for index, trade in enumerate(self.case.trades)
        ]
