"""A trade's plan step by step, and its rule."""

from collections.abc import Iterator
from dataclasses import dataclass

from solver.model.case import Case
from solver.model.schedule import Schedule
from solver.model.series import value_at
from solver.model.trade import Trade
from solver.validation.contribution import Contribution


@dataclass
class TradeStep(Contribution):
    trade: Trade
    step: int
    power_mw: float

    @property
    def resource(self) -> Trade:
        return self.trade

    def __post_init__(self) -> None:
        self.can_trip = self.trade.can_trip

    def room(self, name: str) -> float:
        low_mw, high_mw = (value_at(mw, self.step) for mw in (self.trade.min_mw, self.trade.max_mw))
        rooms = {"up": high_mw - self.power_mw, "down": self.power_mw - low_mw}
        return rooms.get(name, super().room(name))

    def broken_rules(self) -> Iterator[tuple[str, str]]:
        low_mw, high_mw = (value_at(mw, self.step) for mw in (self.trade.min_mw, self.trade.max_mw))
        return self._outside("trade", low_mw, high_mw)


def trade_steps(case: Case, schedule: Schedule) -> list[list[TradeStep]]:
    return [
        [TradeStep(trade, step, mw) for step, mw in enumerate(schedule.trade_mw[trade.name])]
        for trade in case.trades
    ]
