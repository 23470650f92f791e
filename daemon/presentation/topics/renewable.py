"""Wind farms and other renewables: what each gives, and what it is told to hold back."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from daemon.presentation.colours import SOLAR, WATER, WIND, shade
from daemon.presentation.numbers import amount, percent
from daemon.presentation.parts import Chart, Figure, ResourcePower, Series, StepColumn, TextTable
from daemon.presentation.topics.topic import Topic, few, visible
from solver import Renewable, Schedule

_WATER_WORDS = re.compile("hydro|river|tid(e|al)|wave", re.IGNORECASE)


class Renewables(Topic):
    def applies(self) -> bool:
        return bool(self.case.renewables)

    def resources(self) -> Iterator[ResourcePower]:
        for farm, colour in self._coloured():
            yield ResourcePower(
                "renewable", farm.name, colour, self.schedule.renewable_mw[farm.name]
            )

    def layers(self) -> list[Series]:
        return visible(
            *few(self._used(is_wind=False), "Other renewables"),
            Series("Wind used", self.each_step("wind_used_mw"), WIND),
        )

    def totals(self) -> Iterator[StepColumn]:
        if self._has_others():
            names = [farm.name for farm in self.case.renewables if not farm.is_wind]
            heading = names[0] if len(names) == 1 else "Other renewables"
            yield StepColumn(heading, self.each_step("other_used_mw"))

    def columns(self) -> Iterator[StepColumn]:
        if self._has_others():
            for field in ("other_available_mw", "other_used_mw", "other_curtailed_mw"):
                yield StepColumn(field, self.each_step(field))
        for farm in self.case.renewables:
            yield StepColumn(f"{farm.name} curtailed (MW)", curtailed_mw(farm, self.schedule))

    def json(self) -> Iterator[tuple[str, Any]]:
        yield "curtailed", {f.name: curtailed_mw(f, self.schedule) for f in self.case.renewables}

    def figures(self) -> Iterator[Figure]:
        load_mwh = self.mwh(self.case.load_mw)
        for kind, label in (("wind", "Wind used"), ("other", "Other renewables")):
            if self.mwh(self.each_step(f"{kind}_available_mw")):
                used = self.mwh(self.each_step(f"{kind}_used_mw"))
                lost = self.mwh(self.each_step(f"{kind}_curtailed_mw"))
                share = f"{percent(used / load_mwh)} of load, " if load_mwh > 0 else ""
                yield Figure(label, amount(used, "MWh"), f"{share}{amount(lost, 'MWh')} curtailed")

    def charts(self) -> Iterator[Chart]:
        farms = few(self._used(is_wind=True), "All farms")
        lost = Series("Curtailed", self.each_step("wind_curtailed_mw"), WIND, "hatched")
        band = []
        if risk := self.plan.risk:
            band = [Series("90% range", risk.wind_high_mw, "link", "band", risk.wind_low_mw)]
        if series := visible(*farms, lost):
            yield Chart("wind", "Wind", "MW", [*series, *band])

    def tables(self) -> Iterator[TextTable]:
        totals = [
            (farm.name, self.mwh(farm.max_mw), self.mwh(curtailed_mw(farm, self.schedule)))
            for farm in self.case.renewables
        ]
        rows = [
            [name, amount(offered), amount(offered - lost), amount(lost)]
            for name, offered, lost in sorted(totals, key=lambda each: -round(each[2], 2))
        ]
        if len(rows) > 1:
            yield TextTable("farms", "Renewables, MWh", ["", "Forecast", "Used", "Curtailed"], rows)

    def _has_others(self) -> bool:
        return not all(farm.is_wind for farm in self.case.renewables)

    def _used(self, *, is_wind: bool) -> list[Series]:
        return [
            Series(farm.name, self.schedule.renewable_mw[farm.name], colour)
            for farm, colour in self._coloured()
            if farm.is_wind == is_wind
        ]

    def _coloured(self) -> Iterator[tuple[Renewable, str]]:
        seen: Counter[str] = Counter()
        for farm in self.case.renewables:
            colour = WIND if farm.is_wind else WATER if _WATER_WORDS.search(farm.name) else SOLAR
            yield farm, shade(colour, seen[colour])
            seen[colour] += 1


def curtailed_mw(farm: Renewable, schedule: Schedule) -> list[float]:
    pairs = zip(farm.max_mw, schedule.renewable_mw[farm.name], strict=True)
    return [round(max(0.0, offered - used), 6) for offered, used in pairs]
