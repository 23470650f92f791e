"""The site's own rules: each against its limit, what is left of an allowance, and what it costs."""

from collections.abc import Iterator
from dataclasses import asdict
from functools import cached_property
from typing import Any

from daemon.common.clock import iso
from daemon.presentation.numbers import amount, count, money
from daemon.presentation.parts import Chart, Figure, Series, StepColumn, TextTable
from daemon.presentation.topics.topic import Topic
from daemon.records.plant_figures import binding_steps
from daemon.records.rules import RulePeriod
from solver import RequirementCheck

MAX_CHARTS = 4


class Rules(Topic):
    def applies(self) -> bool:
        return bool(self.case.rules or self.plan.rules)

    def columns(self) -> Iterator[StepColumn]:
        for check in self._checks:
            if check.upper:
                yield StepColumn(f"{check.name} maximum", check.upper)
            yield StepColumn(f"{check.name} marginal cost", check.marginal_cost)

    def json(self) -> Iterator[tuple[str, Any]]:
        def dated(period: RulePeriod) -> dict[str, Any]:
            return asdict(period) | {"start": iso(period.start), "end": iso(period.end)}

        yield (
            "rules",
            {
                each.name: {"sentence": each.sentence, "periods": list(map(dated, each.periods))}
                for each in self.plan.rules
            },
        )

    def figures(self) -> Iterator[Figure]:
        missed = sum(any(check.shortfall) for check in self._checks)
        paid = sum(sum(check.cost) for check in self._checks)
        notes = [f"{self.plan.figures.plant.binding_rules:,} at a limit"]
        notes += [f"{money(paid, self.style.currency)} paid for misses"] * (paid >= 0.005)
        if self._checks:
            value = (
                f"{missed:,} missed" if missed else "None short" if paid >= 0.005 else "All kept"
            )
            yield Figure(count(len(self._checks), "rule"), value, ", ".join(notes))

    def charts(self) -> Iterator[Chart]:
        """Only the few that matter most. A firm rule that is kept is just how the plant works."""
        firm = {rule.name for rule in self.case.rules if rule.firm}
        shown = [
            check
            for check in self._by_concern
            if not check.by_window and (check.name not in firm or any(check.shortfall))
        ]
        for number, check in enumerate(sorted(shown[:MAX_CHARTS], key=lambda check: check.name)):
            series = [
                Series("Planned", check.held, "held"),
                Series(check.needed_label, check.needed, "text", "line"),
                *[Series("Maximum", check.upper, "muted", "dotted")] * bool(check.upper),
            ]
            yield Chart(f"rule-{number}", check.title, check.unit, series)

    def tables(self) -> Iterator[TextTable]:
        sentences = {each.name: each.sentence for each in self.plan.rules}
        yield TextTable(
            "rules",
            "Rules, where each is tightest",
            ["", "Planned", "Limit", "State", "Saved by one more unit"],
            [self._row(check) for check in self._by_concern],
            notes={c.name: sentences[c.name] for c in self._checks if c.name in sentences},
            is_wide=True,
        )
        headers = ["", "Until", "Allowance", "Used", "Left", "Planned"]
        rows = list(self._allowances())
        yield TextTable(
            "allowances", "Allowances, at the plan's start", headers, rows, is_wide=True
        )

    @cached_property
    def _checks(self) -> list[RequirementCheck]:
        names = {rule.name for rule in self.case.rules}
        return [check for check in self.plan.requirements if check.name in names]

    @cached_property
    def _by_concern(self) -> list[RequirementCheck]:
        """Those that have a limit in this plan: the missed first, then the dear, then the tight."""
        return sorted(
            (check for check in self._checks if check.margins),
            key=lambda check: (
                not any(check.shortfall),
                -round(sum(check.cost), 2),
                not any(check.marginal_cost),
                not binding_steps(check),
            ),
        )

    def _row(self, check: RequirementCheck) -> list[str]:
        step, margin = min(check.margins.items(), key=lambda pair: pair[1])
        least, most = check.needed[step], check.upper[step] if check.upper else None
        least, most = (None, least) if check.is_maximum else (least, most)
        if any(check.shortfall):
            state = f"MISSED by {amount(max(check.shortfall), check.unit)}"
        elif (paid := sum(check.cost)) >= 0.005:
            state = f"Misses cost {money(paid, self.style.currency)}"
        elif steps := binding_steps(check):
            state = "At its limit" + f" for {self.length(steps)}" * (not check.by_window)
        else:
            state = f"{amount(margin, check.unit)} to spare"
        dearest = max(check.marginal_cost, default=0.0)
        saves = money(dearest, self.style.currency) + " an hour" * (not check.by_window)
        planned, limit = amount(check.held[step], check.unit), _limits(least, most, check.unit)
        return [check.title, planned, limit, state, saves * (dearest >= 0.005)]

    def _allowances(self) -> Iterator[list[str]]:
        """For each rule that is summed over a period, the one that the plan begins in."""
        periods = {each.name: each.periods[0] for each in self.plan.rules if each.periods}
        rules = {rule.name: rule for rule in self.case.rules}
        for check in (check for check in self._by_concern if check.name in periods):
            period, rule, unit = periods[check.name], rules[check.name], check.unit
            owed, left = period.left(1.0, rule.is_count)
            unknown = f", with {amount(period.unknown_h, 'h')} unknown" * (period.unknown_h > 0)
            yield [
                check.title,
                self.when(period.end),
                _limits(period.minimum, period.maximum, unit),
                amount(period.used, unit) + unknown,
                f"{amount(max(owed, 0), unit)} owed"
                if period.maximum is None
                else amount(left, unit),
                amount(check.held[rule.spans(self.case.steps)[0][1] - 1], unit),
            ]


def _limits(least: float | None, most: float | None, unit: str) -> str:
    if least is not None and most is not None:
        low = "exactly" if amount(least) == amount(most) else f"{amount(least)} to"
        return f"{low} {amount(most, unit)}"
    return (
        f"at most {amount(most, unit)}"
        if most is not None
        else f"at least {amount(least or 0, unit)}"
    )
