"""Reserve products: who holds how much of each, and what one more MW would cost."""

from collections.abc import Iterator
from statistics import fmean

from daemon.presentation.numbers import amount, money
from daemon.presentation.parts import Chart, Series, StepColumn, TextTable
from daemon.presentation.topics.renewable import Renewables
from daemon.presentation.topics.storage import StorageTopic
from daemon.presentation.topics.thermal import ThermalTopic
from daemon.presentation.topics.topic import Topic, visible
from daemon.presentation.topics.trade import Trades
from solver import RequirementCheck

MAX_CHARTS = 8
_MOST_HOLDERS = 5


class ProductsTopic(Topic):
    def applies(self) -> bool:
        return bool(self.case.reserve_products)

    def columns(self) -> Iterator[StepColumn]:
        for check in self._checks():
            yield StepColumn(f"{check.name} marginal cost", check.marginal_cost)
            for name, held_mw in self.schedule.reserve_mw.get(check.name, {}).items():
                yield StepColumn(f"{check.name} held by {name} (MW)", held_mw)

    def charts(self) -> Iterator[Chart]:
        kinds = (
            kind(self.plan, self.style) for kind in (Renewables, StorageTopic, Trades, ThermalTopic)
        )
        colours = {each.name: each.colour for kind in kinds for each in kind.resources()}
        for number, check in enumerate(self._checks()[:MAX_CHARTS]):
            holders = self._holders(check)
            others = [
                sum(mw) for mw in zip(*(mw for _, mw in holders[_MOST_HOLDERS:]), strict=True)
            ]
            series = visible(
                *(Series(name, mw, colours[name]) for name, mw in holders[:_MOST_HOLDERS]),
                Series("Others", others, "held"),
                Series("Short", check.shortfall, "short", "crossed"),
                Series("Needed", check.needed, "text", "line"),
            )
            yield Chart(f"product-{number}", f"Reserve: {check.title}", "MW", series)

    def tables(self) -> Iterator[TextTable]:
        rows = [
            [
                check.title,
                amount(check.needed[0] or 0.0),
                amount(check.held[0]),
                *(
                    money(cost, self.style.currency) if self.schedule.reserve_price else ""
                    for cost in (check.marginal_cost[0], max(check.marginal_cost))
                ),
            ]
            for check in self._checks()
        ]
        headers = ["", "Needed", "Held", "1 MW more, an hour", "In the dearest step"]
        yield TextTable("products", "Reserve products in the first step, MW", headers, rows)
        rows = [
            [f"{check.title}: {name}", *map(amount, (mw[0], fmean(mw), max(mw)))]
            for check in self._checks()
            for name, mw in self._holders(check)
        ]
        yield TextTable(
            "holders", "Who holds reserve, MW", ["", "First step", "Mean", "Most"], rows
        )

    def _checks(self) -> list[RequirementCheck]:
        """Those that are short come first."""
        names = {product.name for product in self.case.reserve_products}
        checks = (check for check in self.plan.requirements if check.name in names)
        return sorted(checks, key=lambda check: not any(check.shortfall))

    def _holders(self, check: RequirementCheck) -> list[tuple[str, tuple[float, ...]]]:
        awards = self.schedule.reserve_mw.get(check.name, {})
        return sorted(awards.items(), key=lambda each: -sum(each[1]))
