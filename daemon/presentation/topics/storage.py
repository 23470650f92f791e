"""Storage: its power, which is positive when it discharges, and the energy that it holds."""

from collections.abc import Iterator, Sequence

from daemon.presentation.colours import STORAGE, shade
from daemon.presentation.numbers import amount
from daemon.presentation.parts import Chart, Figure, ResourcePower, Series, StepColumn
from daemon.presentation.topics.topic import Topic, few, visible
from solver import Storage, value_at


class StorageTopic(Topic):
    def applies(self) -> bool:
        return bool(self.case.storage)

    def resources(self) -> Iterator[ResourcePower]:
        for storage, colour in self._coloured():
            out = [
                step
                for step in range(self.case.steps)
                if value_at(storage.charge_mw, step) == value_at(storage.discharge_mw, step) == 0
            ]
            yield ResourcePower("storage", storage.name, colour, self._power_mw(storage), out=out)

    def layers(self) -> list[Series]:
        series = [
            Series(storage.name, self._power_mw(storage), colour)
            for storage, colour in self._coloured()
        ]
        return visible(*few(series, "Storage"))

    def totals(self) -> Iterator[StepColumn]:
        yield StepColumn("Storage", self.each_step("storage_mw"))
        yield StepColumn("Stored MWh", self.each_step("stored_mwh"))

    def columns(self) -> Iterator[StepColumn]:
        for field in ("storage_mw", "stored_mwh", "storage_cost"):
            yield StepColumn(field, self.each_step(field), accrues=field == "storage_cost")
        for storage in self.case.storage:
            yield StepColumn(f"{storage.name} (MWh)", self._levels_mwh(storage))

    def figures(self) -> Iterator[Figure]:
        first = sum(storage.initial_mwh for storage in self.case.storage)
        last = self.plan.accounts[-1].stored_mwh
        yield Figure(
            "Stored at the start", amount(first, "MWh"), f"{amount(last, 'MWh')} at the end"
        )

    def charts(self) -> Iterator[Chart]:
        levels = [
            Series(storage.name, self._levels_mwh(storage), colour)
            for storage, colour in self._coloured()
        ]
        full = [sum(storage.capacity_mwh for storage in self.case.storage)] * self.case.steps
        series = [*few(levels, "All storage"), Series("Capacity", full, "muted", "dotted")]
        yield Chart("stored", "Stored energy, at each step's end", "MWh", series)

    def _coloured(self) -> list[tuple[Storage, str]]:
        return [(storage, shade(STORAGE, index)) for index, storage in enumerate(self.case.storage)]

    def _power_mw(self, storage: Storage) -> Sequence[float]:
        return self.schedule.storage[storage.name].power_mw

    def _levels_mwh(self, storage: Storage) -> list[float]:
        levels = [storage.initial_mwh]
        for step, power_mw in enumerate(self._power_mw(storage)):
            levels.append(storage.level_after(levels[-1], power_mw, step, self.case.step_h))
        return levels[1:]
