"""The newest plan's risk, and the forecasts' errors."""

from collections.abc import Iterator
from contextlib import suppress

from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from daemon.common.errors import DatabaseError
from daemon.database import DatabaseReader
from daemon.metrics.families import PREFIX, gauge
from daemon.records.risk import Risk

_LEADS_H = (1, 6, 24)
_ERRORS = (
    ("forecast_bias_mw", "Mean of the forecast less what came.", "bias_mw"),
    ("forecast_error_mw", "Mean absolute error of the forecast.", "mean_absolute_mw"),
)


class RiskCollector(Collector):
    """Serves its last good reading while the store cannot be read."""

    def __init__(self, database: DatabaseReader) -> None:
        self._database = database
        self._risk: Risk | None = None

    def collect(self) -> Iterator[Metric]:
        with suppress(DatabaseError):
            self._risk = self._database.latest_risk()
        if self._risk:
            yield from _risk_metrics(self._risk)
            yield from _error_metrics(self._risk)


def _risk_metrics(risk: Risk) -> Iterator[Metric]:
    unserved = {"binding": risk.binding_unserved_chance, "plan": risk.unserved_chance}
    starts, start_chance = risk.emergency_starts, risk.emergency_start_chance
    yield gauge("plan_expected_cost", "Mean cost, with unserved load.", risk.expected_cost)
    yield gauge("plan_expected_unserved_mwh", "Mean unserved load.", risk.unserved_mwh)
    yield gauge("plan_unserved_chance_ratio", "Chance of unserved load.", unserved, "within")
    yield gauge("plan_expected_emergency_starts", "Mean number of emergency starts.", starts)
    yield gauge("plan_emergency_start_chance_ratio", "Chance of at least one.", start_chance)
    yield gauge("plan_hedged", "1 if the plan is hedged.", risk.hedged)
    yield gauge("plan_errors_assumed", "1 if errors are a default's.", risk.basis == "default")
    yield gauge("first_step_hedge_mw", "Up reserve that the hedge chose.", risk.hedge_mw[0])


def _error_metrics(risk: Risk) -> Iterator[Metric]:
    for name, text, field in _ERRORS:
        family = GaugeMetricFamily(PREFIX + name, text, labels=["source", "lead_h"])
        for row in risk.accuracy:
            if row.lead_h in _LEADS_H:
                family.add_metric([row.source, str(row.lead_h)], getattr(row, field))
        yield family
