"""Reserves and the other requirements: what is held against what is needed."""

from collections.abc import Iterator
from itertools import zip_longest

from daemon.presentation.numbers import LEAST_MW, amount
from daemon.presentation.parts import Chart, Figure, Series, StepColumn, TextTable
from daemon.presentation.released import REQUIREMENT_COLUMNS, SHORTFALLS
from daemon.presentation.topics.topic import Topic, visible
from solver import RequirementCheck


class Security(Topic):
    def totals(self) -> Iterator[StepColumn]:
        _, *others = self._on_up_reserve()
        return (StepColumn(each.needed_label, each.needed) for each in others)

    def columns(self) -> Iterator[StepColumn]:
        by_name = {each.name: each for each in self.plan.requirements}
        for heading, (name, series) in REQUIREMENT_COLUMNS.items():
            if name in by_name and (values := getattr(by_name[name], series)):
                yield StepColumn(heading, values)
        for name, each in by_name.items():
            for series in () if name in SHORTFALLS else ("held", "needed", "shortfall"):
                yield StepColumn(f"{name} {series}", getattr(each, series))

    def figures(self) -> Iterator[Figure]:
        risk, (reserve, *others) = self.plan.risk, self._on_up_reserve()
        tightest = min(reserve, *others, key=_least_margin) if others else reserve
        if risk and risk.hedged and _least_margin(reserve) > -LEAST_MW:
            # The hedge is written into what is needed, so nothing would seem to be spare.
            most = f"in the first step, and up to {amount(max(risk.hedge_mw), 'MW')}"
            yield Figure("Reserve held as a hedge", amount(risk.hedge_mw[0], "MW"), most)
        elif any(tightest.needed):
            beyond = f"beyond the {tightest.needed_label.lower()}, " * (tightest is not reserve)
            margin = amount(_least_margin(tightest), "MW")
            yield Figure("Spare up reserve", margin, f"{beyond}in the tightest step")

    def charts(self) -> Iterator[Chart]:
        for number, each in enumerate(self._limiting()):
            if len(each.margins) > 1 or not each.by_window:
                # A user's name could be the id of another part of the page.
                key = each.name if each.name in SHORTFALLS else f"requirement_{number}"
                series = visible(*self._series(each))
                yield Chart(key.replace("_", "-"), each.title, each.unit, series)

    def tables(self) -> Iterator[TextTable]:
        rows = []
        for each in sorted(self._limiting(), key=lambda each: not any(each.shortfall)):
            step, margin = min(each.margins.items(), key=lambda pair: pair[1])
            values = each.held[step], each.needed[step] or 0.0, margin
            rows.append([each.title, *(amount(value, each.unit) for value in values)])
        if any(each is not self._on_up_reserve()[0] for each in self._limiting()):
            headers = ["", "Held", "Limit", "Spare"]
            yield TextTable("requirements", "Requirements, in their tightest step", headers, rows)

    def _limiting(self) -> list[RequirementCheck]:
        """All but those that ask for nothing, as a minimum of zero does."""
        checks = self._own()
        return [each for each in checks if any(each.needed) or (each.is_maximum and each.margins)]

    def _on_up_reserve(self) -> list[RequirementCheck]:
        """Up reserve itself, and then the requirements that the same headroom must meet."""
        return [each for each in self._own() if each.uses_up_reserve]

    def _own(self) -> list[RequirementCheck]:
        """Rules and reserve products have their own topics."""
        others = {each.name for each in self.case.rules}
        others |= {each.name for each in self.case.reserve_products}
        return [each for each in self.plan.requirements if each.name not in others]

    def _series(self, check: RequirementCheck) -> Iterator[Series]:
        pairs = zip_longest(check.held, check.standby, fillvalue=0.0)
        running = [held - standby for held, standby in pairs]
        yield Series("Spinning" if any(check.standby) else "Held", running, "held")
        if any(check.standby):
            yield Series("Standby", check.standby, "held", "hatched")
            yield Series("Held in all", check.held, "link", "line")
        if not check.is_maximum:  # An excess is part of what is held.
            yield Series("Short", check.shortfall, "short", "crossed")
        yield Series("Limit" if check.is_maximum else "Needed", check.needed, "text", "line")
        if (risk := self.plan.risk) and risk.hedged and check is self._on_up_reserve()[0]:
            yield Series("Of which hedge", risk.hedge_mw, "link", "dotted")


def _least_margin(check: RequirementCheck) -> float:
    return min(check.margins.values())
