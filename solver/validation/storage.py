"""A storage's plan step by step, with its state of charge, and its rules."""

from collections.abc import Iterator
from dataclasses import dataclass

from solver.model.case import Case
from solver.model.schedule import Schedule, StoragePlan
from solver.model.series import TOLERANCE_MWH, value_at
from solver.model.storage import Storage
from solver.validation.contribution import Contribution


@dataclass
class StorageStep(Contribution):
    """`level_mwh` follows from the powers. `stated_mwh` is what the schedule says, if anything."""

    storage: Storage
    step: int
    power_mw: float
    level_mwh: float
    stated_mwh: float | None
    wanted_mwh: float

    @property
    def resource(self) -> Storage:
        return self.storage

    @property
    def most_in_mw(self) -> float:
        return value_at(self.storage.charge_mw, self.step)

    @property
    def most_out_mw(self) -> float:
        return value_at(self.storage.discharge_mw, self.step)

    @property
    def up_reserve_mw(self) -> float:
        return self._reserve_mw("up", self.storage.reserve_up_max_mw)

    @property
    def down_reserve_mw(self) -> float:
        return self._reserve_mw("down", self.storage.reserve_down_max_mw)

    @property
    def inertia(self) -> float:
        return self.storage.inertia if self.most_out_mw > 0 else 0.0

    def quantity(self, name: str) -> float:
        return self.level_mwh if name == "energy" else self.power_mw

    def room(self, name: str) -> float:
        storage = self.storage
        return {
            "up": self.most_out_mw - self.power_mw,
            "down": self.most_in_mw + self.power_mw,
            "up_mwh": (self.level_mwh - storage.min_mwh) * storage.discharge_efficiency,
            "down_mwh": (storage.capacity_mwh - self.level_mwh) / storage.charge_efficiency,
        }.get(name, 0.0)

    def _reserve_mw(self, side: str, cap_mw: float) -> float:
        lasting_mw = self.left(f"{side}_mwh") / self.storage.reserve_hours
        return max(0.0, min(self.left(side), lasting_mw, cap_mw))

    @property
    def hourly_cost(self) -> float:
        return self.storage.discharge_cost * max(self.power_mw, 0)

    @property
    def below_end_mwh(self) -> float:
        return max(0.0, self.wanted_mwh - self.level_mwh - TOLERANCE_MWH)

    def broken_rules(self) -> Iterator[tuple[str, str]]:
        yield from self._outside("storage_power", -self.most_in_mw, self.most_out_mw)
        low_mwh, high_mwh, mwh = self.storage.min_mwh, self.storage.capacity_mwh, self.level_mwh
        if not low_mwh - TOLERANCE_MWH <= mwh <= high_mwh + TOLERANCE_MWH:
            yield "storage_level", f"holds {mwh:.3f} MWh, outside {low_mwh:g} to {high_mwh:g} MWh"
        if self.stated_mwh is not None and not abs(self.stated_mwh - mwh) <= TOLERANCE_MWH:
            yield "storage_level", f"states {self.stated_mwh:.3f} MWh, but holds {mwh:.3f} MWh"


def storage_steps(case: Case, schedule: Schedule) -> list[Iterator[StorageStep]]:
    return [_walk(storage, schedule.storage[storage.name], case.step_h) for storage in case.storage]


def _walk(storage: Storage, plan: StoragePlan, step_h: float) -> Iterator[StorageStep]:
    level_mwh = storage.initial_mwh
    for step, power_mw in enumerate(plan.power_mw):
        level_mwh = storage.level_after(level_mwh, power_mw, step, step_h)
        stated_mwh = plan.energy_mwh[step] if plan.energy_mwh else None
        wanted_mwh = storage.wanted_mwh(step, len(plan.power_mw))
        yield StorageStep(storage, step, power_mw, level_mwh, stated_mwh, wanted_mwh)
