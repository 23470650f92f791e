"""The plan's stated risk, and how far the forecasts have been off."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

from daemon.presentation.numbers import LEAST_MW, amount, count, fixed, money, percent
from daemon.presentation.parts import Chart, Figure, Series, StepColumn, TextTable
from daemon.presentation.topics.topic import Topic
from daemon.records.risk import Risk
from solver.hedge.left_out import left_out

LISTED_LEADS_H = (1, 6, 12, 24, 48)
_MOST_NAMES = 4


def describe_left_out(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_NAMES:,} more" * (len(names) > _MOST_NAMES)
    return f"errors are made up without regard to {', '.join(names[:_MOST_NAMES])}{more}"


class Uncertainty(Topic):
    @property
    def risk(self) -> Risk:
        assert self.plan.risk
        return self.plan.risk

    def applies(self) -> bool:
        return self.plan.risk is not None

    def columns(self) -> Iterator[StepColumn]:
        yield StepColumn("wind_low_mw", self.risk.wind_low_mw)
        yield StepColumn("wind_high_mw", self.risk.wind_high_mw)
        yield StepColumn("hedge_mw", self.risk.hedge_mw)
        yield StepColumn("unserved_chance", self.risk.step_unserved_chance)

    def json(self) -> Iterator[tuple[str, Any]]:
        yield "risk", asdict(self.risk)

    def figures(self) -> Iterator[Figure]:
        risk = self.risk
        if risk.scenarios < 2:  # Nothing was taken to be uncertain, so there is no chance to state.
            return
        basis = {
            "learnt": f"from {count(risk.learnt_hours, 'hour')} of past errors",
            "ensemble": "from the ensemble forecast",
            "default": "from assumed errors, until enough are learnt",
        }[risk.basis]
        if names := left_out(self.case):
            basis += f"; {describe_left_out(names)}"
        yield Figure("Expected cost", money(risk.expected_cost, self.style.currency), basis)
        unserved = f"{amount(risk.unserved_mwh, 'MWh')} expected"
        shed_mwh = self.plan.figures.shortfall_mwh.get("load", 0.0)
        if risk.unserved_mwh < 0.95 * shed_mwh - LEAST_MW:
            unserved += (
                f", where the plan sheds {amount(shed_mwh, 'MWh')}: scenarios allow for other wind"
                " and load, and for later starts"
            )
        yield Figure("Chance of unserved load", self._chance(risk.unserved_chance), unserved)
        starts = f"{amount(risk.emergency_starts)} expected"
        yield Figure("Chance of emergency start", self._chance(risk.emergency_start_chance), starts)

    def charts(self) -> Iterator[Chart]:
        chances = [100 * chance for chance in self.risk.step_unserved_chance]
        if max(chances, default=0) > LEAST_MW:
            series = [Series("Chance in each step", chances, "changed")]
            yield Chart("risk", "Chance of unserved load", "%", series)

    def tables(self) -> Iterator[TextTable]:
        if any(self.risk.wind_high_mw):
            yield self._wind_range()
        yield self._accuracy()
        rows = [
            [
                each.source,
                f"{each.hours:,}",
                "none" if each.quiet_h is None else f"{each.quiet_h} h",
            ]
            for each in self.risk.learnt
        ]
        headers = ["", "Hours of readings", "Age of the newest"]
        yield TextTable("learnt", "Forecasts learnt from meters", headers, rows)

    def _wind_range(self) -> TextTable:
        """The page draws this as a band."""
        risk, per_hour = self.risk, 60 // self.case.step_minutes
        series = risk.wind_low_mw, risk.wind_forecast_mw, risk.wind_high_mw
        rows = [
            [self.when(self.plan.time_of(step)), *(amount(each[step]) for each in series)]
            for lead_h in LISTED_LEADS_H
            if (step := (lead_h - 1) * per_hour) < self.case.steps
        ]
        headers = ["", "Low", "Forecast", "High"]
        return TextTable(
            "wind-range", "Wind with its 90% range, MW", headers, rows, place="terminal"
        )

    def _accuracy(self) -> TextTable:
        by_source = defaultdict(list)
        for row in self.risk.accuracy:
            by_source[row.source].append(row)
        rows = [
            [
                source,
                f"{row.lead_h} h",
                ("+" if row.bias_mw >= 0.05 else "") + fixed(row.bias_mw, 1),
                fixed(row.mean_absolute_mw, 1),
                f"{row.hours:,}",
                "" if row.naive_mean_absolute_mw is None else fixed(row.naive_mean_absolute_mw, 1),
            ]
            for source, leads in by_source.items()
            for row in leads
            if row.lead_h in LISTED_LEADS_H or row is leads[-1]
        ]
        headers = ["", "Ahead", "Bias, MW", "Mean error, MW", "Hours"]
        headers += ["Naive error, MW"] * bool(self.risk.learnt)
        rows = [row[: len(headers)] for row in rows]
        return TextTable("accuracy", "Forecast accuracy by lead time", headers, rows)

    def _chance(self, share: float) -> str:
        """A chance that no scenario showed is small, but not known to be zero."""
        least = math.ceil(200 / max(1, self.risk.scenarios)) / 200
        return percent(share) if share else f"under {percent(least)}"
