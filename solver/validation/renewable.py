"""A renewable's plan step by step, and its rule."""

from collections.abc import Iterator
from dataclasses import dataclass

from solver.model.case import Case
from solver.model.renewable import Renewable
from solver.model.schedule import Schedule
from solver.validation.contribution import Contribution


@dataclass(slots=True)
class RenewableStep(Contribution):
    farm: Renewable
    step: int
    power_mw: float

    @property
    def resource(self) -> Renewable:
        return self.farm

    @property
    def available_mw(self) -> float:
        return self.farm.max_mw[self.step]

    @property
    def trip_mw(self) -> float:
        return 0.0

    def broken_rules(self) -> Iterator[tuple[str, str]]:
        """Equation (21)."""
        return self._outside("renewable_output", self.farm.min_mw[self.step], self.available_mw)


def renewable_steps(case: Case, schedule: Schedule) -> list[list[RenewableStep]]:
    return [
        [RenewableStep(farm, step, mw) for step, mw in enumerate(schedule.renewable_mw[farm.name])]
        for farm in case.renewables
    ]
