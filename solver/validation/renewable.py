"""A renewable's plan step by step, and its rule."""

from collections.abc import Iterator
from dataclasses import dataclass

from solver.model.case import Case
from solver.model.renewable import Renewable
from solver.model.schedule import Schedule
from solver.validation.contribution import Contribution


@dataclass
class RenewableStep(Contribution):
    farm: Renewable
    step: int
    power_mw: float
    can_trip = False

    @property
    def resource(self) -> Renewable:
        return self.farm

    @property
    def available_mw(self) -> float:
        return self.farm.max_mw[self.step]

    def room(self, name: str) -> float:
        low_mw = self.farm.min_mw[self.step]
        rooms = {"up": self.available_mw - self.power_mw, "down": self.power_mw - low_mw}
        return rooms.get(name, super().room(name))

    def broken_rules(self) -> Iterator[tuple[str, str]]:
        """Equation (21)."""
        return self._outside("renewable_output", self.farm.min_mw[self.step], self.available_mw)


def renewable_steps(case: Case, schedule: Schedule) -> list[list[RenewableStep]]:
    return [
        [RenewableStep(farm, step, mw) for step, mw in enumerate(schedule.renewable_mw[farm.name])]
        for farm in case.renewables
    ]
