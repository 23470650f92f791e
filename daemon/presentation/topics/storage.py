"""Storage: its power, which is positive when it discharges, and the energy that it holds."""

from collections.abc import Iterator, Sequence

from daemon.presentation.colours import STORAGE, shade
from daemon.presentation.numbers import amount
from daemon.presentation.parts import Chart, Column, Figure, ResourcePower, Series
from daemon.presentation.topics.topic import Topic, few, visible
from solver import Storage, value_at


class Stores(Topic):
    def applies(self) -> bool:
        return bool(self.case.storage)

    def resources(self) -> Iterator[ResourcePower]:
        for store, colour in self._coloured():
            out = [
                step
                for step in range(self.case.steps)
                if value_at(store.charge_mw, step) == value_at(store.discharge_mw, step) == 0
            ]
            yield ResourcePower("storage", store.name, colour, self._power_mw(store), out=out)

    def layers(self) -> list[Series]:
        series = [
            Series(store.name, self._power_mw(store), colour) for store, colour in self._coloured()
        ]
        return visible(*few(series, "Storage"))

    def totals(self) -> Iterator[Column]:
        yield Column("Storage", self.each_step("storage_mw"))
        yield Column("Stored MWh", self.each_step("stored_mwh"))

    def columns(self) -> Iterator[Column]:
        for field in ("storage_mw", "stored_mwh", "storage_cost"):
            yield Column(field, self.each_step(field), accrues=field == "storage_cost")
        for store in self.case.storage:
            yield Column(f"{store.name} (MWh)", self._levels_mwh(store))

    def figures(self) -> Iterator[Figure]:
        first = sum(store.initial_mwh for store in self.case.storage)
        last = self.plan.accounts[-1].stored_mwh
        yield Figure(
            "Stored at the start", amount(first, "MWh"), f"{amount(last, 'MWh')} at the end"
        )

    def charts(self) -> Iterator[Chart]:
        levels = [
            Series(store.name, self._levels_mwh(store), colour)
            for store, colour in self._coloured()
        ]
        full = [sum(store.capacity_mwh for store in self.case.storage)] * self.case.steps
        series = [*few(levels, "All stores"), Series("Capacity", full, "muted", "dotted")]
        yield Chart("stored", "Stored energy, at each step's end", "MWh", series)

    def _coloured(self) -> list[tuple[Storage, str]]:
        return [(store, shade(STORAGE, index)) for index, store in enumerate(self.case.storage)]

    def _power_mw(self, store: Storage) -> Sequence[float]:
        return self.schedule.storage[store.name].power_mw

    def _levels_mwh(self, store: Storage) -> list[float]:
        levels = [store.initial_mwh]
        for step, power_mw in enumerate(self._power_mw(store)):
            levels.append(store.level_after(levels[-1], power_mw, step, self.case.step_h))
        return levels[1:]
