"""The fuel that a plan burns, and the CO2 from it."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from daemon.presentation.numbers import amount
from daemon.presentation.parts import Figure, StepColumn, TextTable
from daemon.presentation.topics.topic import Topic


class Fuels(Topic):
    def applies(self) -> bool:
        return bool(self.plan.fuel_use)

    def columns(self) -> Iterator[StepColumn]:
        for use in self.plan.fuel_use:
            heading = f"{use.fuel} burnt" + f" ({use.unit})" * bool(use.unit)
            yield StepColumn(heading, use.amount, accrues=True)
        steps = zip(*(use.co2_t for use in self.plan.fuel_use), strict=True)
        yield StepColumn("co2_t", [sum(tonnes) for tonnes in steps], accrues=True)

    def json(self) -> Iterator[tuple[str, Any]]:
        yield "fuel_use", [asdict(use) for use in self.plan.fuel_use]

    def figures(self) -> Iterator[Figure]:
        if co2_t := self.plan.figures.co2_t:
            load_mwh = self.mwh(self.case.load_mw)
            rate = f"{amount(1000 * co2_t / load_mwh)} kg a MWh of load" if load_mwh > 0 else ""
            yield Figure("CO2", amount(co2_t, "t"), rate)

    def tables(self) -> Iterator[TextTable]:
        rows = [
            [use.fuel, amount(sum(use.amount), use.unit or ""), amount(sum(use.co2_t))]
            for use in self.plan.fuel_use
        ]
        yield TextTable("fuels", "Fuel use", ["", "Burnt", "CO2, t"], rows)
