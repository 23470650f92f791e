"""A trade's plan step by step, and its rule."""

from collections.abc import Iterator
from dataclasses import dataclass

from solver.model.case import Case
from solver.model.schedule import Schedule
from solver.model.series import value_at
from solver.model.trade import Trade
from solver.validation.contribution import Contribution


@dataclass(slots=True)
class TradeStep(Contribution):
    trade: Trade
    step: int
    power_mw: float

    @property
    def resource(self) -> Trade:
        return self.trade

    @property
    def trip_mw(self) -> float:
        return self.power_mw if self.trade.can_trip else 0.0

    def broken_rules(self) -> Iterator[tuple[str, str]]:
        low_mw, high_mw = (value_at(mw, self.step) for mw in (self.trade.min_mw, self.trade.max_mw))
        return self._outside("trade", low_mw, high_mw)


def trade_steps(case: Case, schedule: Schedule) -> list[list[TradeStep]]:
    return [
        [TradeStep(trade, step, mw) for step, mw in enumerate(schedule.trade_mw[trade.name])]
        for trade in case.trades
    ]
