"""What the cost is made of, on a site that pays for more than fuel, starts, storage and trades."""

from collections.abc import Iterator

from daemon.presentation.numbers import money
from daemon.presentation.parts import StepColumn, TextTable
from daemon.presentation.topics.topic import Topic

_PARTS = {
    "fuel_cost": "Fuel",
    "start_cost": "Starts",
    "stop_cost": "Stops",
    "storage_cost": "Storage",
    "trade_cost": "Trades, less sales",
    "reserve_cost": "Reserve, less sales",
    "rule_cost": "Misses of priced rules",
}


class CostsTopic(Topic):
    def applies(self) -> bool:
        return bool(self._further_parts())

    def columns(self) -> Iterator[StepColumn]:
        for part in self._further_parts():
            yield StepColumn(part, self.each_step(part), accrues=True)

    def tables(self) -> Iterator[TextTable]:
        totals = {label: sum(self.each_step(part)) for part, label in _PARTS.items()}
        rows = [
            [label, money(cost, self.style.currency)]
            for label, cost in {**totals, "In all": self.schedule.cost}.items()
            if abs(cost) >= 0.005
        ]
        yield TextTable("costs", "What the cost is made of", ["", "Cost"], rows)

    def _further_parts(self) -> list[str]:
        has = {
            "stop_cost": any(unit.stop_cost for unit in self.case.units),
            "reserve_cost": bool(self.case.reserve_products),
            "rule_cost": any(rule.price is not None for rule in self.case.rules),
        }
        return [part for part, is_there in has.items() if is_there]
