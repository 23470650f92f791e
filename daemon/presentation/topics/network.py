"""The grid: flows on lines and links, how loaded each is, and prices by bus."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from statistics import fmean, mode
from typing import Any

from daemon.presentation.numbers import LEAST_MW, amount, count, per_mwh
from daemon.presentation.parts import Chart, Figure, Series, StepColumn, TextTable
from daemon.presentation.topics.topic import Topic
from daemon.records.plan import Plan
from daemon.records.plant_figures import FULL_LOADING
from solver import value_at

LISTED = 10


@dataclass(frozen=True)
class Branch:
    """A line or a link. `loading` is its flow as a share of its limit in that direction.

    `lost` names, by step, another line whose loss would fill this one. `out` lists steps.
    """

    name: str
    from_bus: str
    to_bus: str
    flow_mw: Sequence[float]
    loading: Sequence[float]
    out: Sequence[int]
    has_limit: bool
    lost: Sequence[str | None] = ()

    @property
    def full(self) -> list[int]:
        return [step for step, share in enumerate(self.loading) if share >= FULL_LOADING]

    @property
    def binds(self) -> bool:
        """A line can be held well below its limit for fear of another's loss."""
        return bool(self.full) or any(self.lost)

    @property
    def most_loading(self) -> str:
        if len(self.out) == len(self.loading):
            return "out"
        return f"{max(self.loading):.0%}" if self.has_limit else "no limit"


class GridTopic(Topic):
    @cached_property
    def _branches(self) -> list[Branch]:
        return branches_of(self.plan)

    def applies(self) -> bool:
        return self.case.network is not None

    def columns(self) -> Iterator[StepColumn]:
        schedule = self.schedule
        for name, flow_mw in (*schedule.link_mw.items(), *schedule.flow_mw.items()):
            yield StepColumn(f"{name} flow (MW)", flow_mw)
        for bus, price in schedule.bus_price.items():
            yield StepColumn(f"{bus} price", price)
        for bus, imbalance_mw in schedule.bus_imbalance_mw.items():
            yield StepColumn(f"{bus} imbalance (MW)", imbalance_mw)

    def json(self) -> Iterator[tuple[str, Any]]:
        yield "limiting_losses", self.plan.limiting_losses

    def figures(self) -> Iterator[Figure]:
        if branches := self._branches:
            first, full = branches[0], sum(each.binds for each in branches)
            worst = f"{first.name} reaches {first.most_loading}" if any(first.loading) else ""
            if lost := next(filter(None, first.lost), None):
                worst = f"{first.name} would be full if {lost} were lost"
            yield Figure("At their limit", count(full, "line"), worst)

    def _full_after_a_loss(self, branch: Branch) -> list[str]:
        """A cell, on a grid that has contingencies."""
        if not (self.case.network and self.case.network.contingencies):
            return []
        lost = list(filter(None, branch.lost))
        return [f"{self.length(len(lost))}, without {mode(lost)}" if lost else "-"]

    def charts(self) -> Iterator[Chart]:
        if steps := list(zip(*self.schedule.bus_price.values(), strict=True)):
            low, high = list(map(min, steps)), list(map(max, steps))
            series = [
                Series("Cheapest to dearest bus", high, "#9467d6", "band", low),
                Series("Mean of the buses", list(map(fmean, steps)), "link", "line"),
            ]
            unit = per_mwh(self.style.currency)
            yield Chart("bus-price-range", "Prices by bus", unit, series, place="grid")

    def tables(self) -> Iterator[TextTable]:
        lines = [
            [
                f"{branch.name} ({branch.from_bus} to {branch.to_bus})",
                amount(max(map(abs, branch.flow_mw))),
                branch.most_loading,
                self.length(len(branch.full)) if branch.full else "-",
                *self._full_after_a_loss(branch),
            ]
            for branch in self._branches[:LISTED]
        ]
        headers = ["", "Most MW", "Loading", "At its limit", "Full after a loss"]
        del headers[len(lines[0]) if lines else 0 :]
        yield TextTable("lines", "Most loaded lines", headers, lines, place="grid")
        prices = sorted(self.schedule.bus_price.items(), key=lambda each: -fmean(each[1]))
        title = "Prices by bus" if len(prices) <= LISTED else "Dearest and cheapest buses"
        del prices[LISTED // 2 : -(LISTED // 2)]
        short = {bus for bus, mw in self.schedule.bus_imbalance_mw.items() if max(mw) > LEAST_MW}
        rows = [
            [bus + " (sheds load)" * (bus in short), *(amount(of(p)) for of in (fmean, min, max))]
            for bus, p in prices
        ]
        title += f", {per_mwh(self.style.currency)}"
        yield TextTable("bus-prices", title, ["", "Mean", "Least", "Most"], rows, place="grid")


def branches_of(plan: Plan) -> list[Branch]:
    """Those that bind first, then the most loaded, and among equals the one so for longest."""
    case, schedule = plan.case, plan.schedule
    assert case.network
    steps, branches = range(case.steps), []
    for line in case.network.lines:
        if flow_mw := schedule.flow_mw.get(line.name):
            loading = [_share(flow_mw[step], value_at(line.limit_mw, step)) for step in steps]
            out = [step for step in steps if value_at(line.out, step)]
            has_limit = any(math.isfinite(value_at(line.limit_mw, step)) for step in steps)
            ends, lost = (line.from_bus, line.to_bus), plan.limiting_losses.get(line.name, ())
            branches.append(Branch(line.name, *ends, flow_mw, loading, out, has_limit, lost))
    for link in case.network.links:
        flow_mw = schedule.link_mw[link.name]
        limits = [(value_at(link.min_mw, step), value_at(link.max_mw, step)) for step in steps]
        loading = [_share(mw, both[mw > 0]) for mw, both in zip(flow_mw, limits, strict=True)]
        out = [step for step in steps if limits[step] == (0, 0)]
        ends, has_limit = (link.from_bus, link.to_bus), any(map(math.isfinite, chain(*limits)))
        branches.append(Branch(link.name, *ends, flow_mw, loading, out, has_limit))
    return sorted(branches, key=lambda b: (not b.binds, -round(max(b.loading), 2), -sum(b.loading)))


def _share(flow_mw: float, limit_mw: float) -> float:
    return abs(flow_mw / limit_mw) if abs(limit_mw) > LEAST_MW else 0.0
