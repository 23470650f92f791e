"""The plan's stated risk, and how far the forecasts have been off."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from daemon.presentation.numbers import LEAST_MW, amount, count, money, percent
from daemon.presentation.parts import Chart, Column, Figure, Series, Table
from daemon.presentation.topics.topic import Topic
from daemon.risk.statement import Risk

LISTED_LEADS_H = (1, 6, 12, 24, 48)


class Uncertainty(Topic):
    @property
    def risk(self) -> Risk:
        assert self.plan.risk
        return self.plan.risk

    def applies(self) -> bool:
        return self.plan.risk is not None

    def totals(self) -> Iterator[Column]:
        yield Column("Wind low", self.risk.wind_low_mw)
        yield Column("Wind high", self.risk.wind_high_mw)

    def columns(self) -> Iterator[Column]:
        yield Column("wind_low_mw", self.risk.wind_low_mw)
        yield Column("wind_high_mw", self.risk.wind_high_mw)
        yield Column("hedge_mw", self.risk.hedge_mw)
        yield Column("unserved_chance", self.risk.step_unserved_chance)

    def json(self) -> Iterator[tuple[str, Any]]:
        yield "risk", asdict(self.risk)

    def figures(self) -> Iterator[Figure]:
        risk = self.risk
        basis = {
            "learnt": f"from {count(risk.learnt_hours, 'hour')} of past errors",
            "ensemble": "from the ensemble forecast",
            "default": "from assumed errors, until enough are learnt",
        }[risk.basis]
        yield Figure("Expected cost", money(risk.expected_cost, self.style.currency), basis)
        unserved = f"{amount(risk.unserved_mwh, 'MWh')} expected"
        yield Figure("Chance of unserved load", self._chance(risk.unserved_chance), unserved)
        starts = f"{amount(risk.emergency_starts)} expected"
        yield Figure(
            "Chance of an emergency start", self._chance(risk.emergency_start_chance), starts
        )

    def charts(self) -> Iterator[Chart]:
        chances = [100 * chance for chance in self.risk.step_unserved_chance]
        if max(chances, default=0) > LEAST_MW:
            series = [Series("Chance in each step", chances, "changed")]
            yield Chart("risk", "Chance of unserved load", "%", series)

    def tables(self) -> Iterator[Table]:
        by_source = defaultdict(list)
        for row in self.risk.accuracy:
            by_source[row.source].append(row)
        rows = [
            [
                source,
                f"{row.lead_h} h",
                ("+" if row.bias_mw > LEAST_MW else "") + amount(row.bias_mw),
                amount(row.mean_absolute_mw),
                f"{row.hours:,}",
            ]
            for source, leads in by_source.items()
            for row in leads
            if row.lead_h in LISTED_LEADS_H or row is leads[-1]
        ]
        headers = ["", "Ahead", "Bias, MW", "Mean error, MW", "Hours"]
        yield Table("accuracy", "Forecast accuracy by lead time", headers, rows)

    def _chance(self, share: float) -> str:
        """A chance that no scenario showed is small, but not known to be zero."""
        return percent(share) if share else f"under {percent(1 / max(1, self.risk.scenarios))}"
