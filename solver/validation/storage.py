"""A store's plan step by step, with its level, and its rules."""

from collections.abc import Iterator
from dataclasses import dataclass

from solver.model.case import Case
from solver.model.schedule import Schedule, StoragePlan
from solver.model.series import TOLERANCE_MWH, value_at
from solver.model.storage import Storage
from solver.validation.contribution import Contribution


@dataclass(slots=True)
class StorageStep(Contribution):
    """`level_mwh` follows from the powers. `stated_mwh` is what the schedule says, if anything."""

    store: Storage
    step: int
    power_mw: float
    level_mwh: float
    stated_mwh: float | None

    @property
    def name(self) -> str:
        return self.store.name

    @property
    def bus(self) -> str | None:
        return self.store.bus

    @property
    def most_in_mw(self) -> float:
        return value_at(self.store.charge_mw, self.step)

    @property
    def most_out_mw(self) -> float:
        return value_at(self.store.discharge_mw, self.step)

    @property
    def up_reserve_mw(self) -> float:
        store = self.store
        deliverable_mwh = (self.level_mwh - store.min_mwh) * store.discharge_efficiency
        room_mw = min(self.most_out_mw - self.power_mw, deliverable_mwh / store.reserve_hours)
        return max(0.0, min(room_mw, store.reserve_up_max_mw))

    @property
    def down_reserve_mw(self) -> float:
        store = self.store
        absorbable_mwh = (store.capacity_mwh - self.level_mwh) / store.charge_efficiency
        room_mw = min(self.most_in_mw + self.power_mw, absorbable_mwh / store.reserve_hours)
        return max(0.0, min(room_mw, store.reserve_down_max_mw))

    @property
    def below_end_mwh(self) -> float:
        return max(0.0, self.store.end_mwh - self.level_mwh - TOLERANCE_MWH)

    def broken_rules(self) -> Iterator[tuple[str, str]]:
        yield from self._outside("storage_power", -self.most_in_mw, self.most_out_mw)
        low_mwh, high_mwh, mwh = self.store.min_mwh, self.store.capacity_mwh, self.level_mwh
        if not low_mwh - TOLERANCE_MWH <= mwh <= high_mwh + TOLERANCE_MWH:
            yield "storage_level", f"holds {mwh:.3f} MWh, outside {low_mwh:g} to {high_mwh:g} MWh"
        if self.stated_mwh is not None and not abs(self.stated_mwh - mwh) <= TOLERANCE_MWH:
            yield "storage_level", f"states {self.stated_mwh:.3f} MWh, but holds {mwh:.3f} MWh"


def storage_steps(case: Case, schedule: Schedule) -> list[Iterator[StorageStep]]:
    return [_walk(store, schedule.storage[store.name], case.step_h) for store in case.storage]


def _walk(store: Storage, plan: StoragePlan, step_h: float) -> Iterator[StorageStep]:
    level_mwh = store.initial_mwh
    for step, power_mw in enumerate(plan.power_mw):
        level_mwh = store.level_after(level_mwh, power_mw, step, step_h)
        stated_mwh = plan.energy_mwh[step] if plan.energy_mwh else None
        yield StorageStep(store, step, power_mw, level_mwh, stated_mwh)
