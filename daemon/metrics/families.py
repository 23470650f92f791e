"""The metrics of plans, runs and sources, built from what the store holds."""

from collections.abc import Iterator, Mapping
from datetime import datetime

from prometheus_client.core import (
    CounterMetricFamily,
    GaugeMetricFamily,
    Metric,
    SummaryMetricFamily,
)

from daemon.common.clock import HOUR, MINUTE, step_of
from daemon.database import SourceRecord, Totals
from daemon.publish import Deliveries
from daemon.records.plan import Figures, RunSummary
from solver import VARIANTS, HourAccount

PREFIX = "windcommit_"

Values = float | Mapping[str, float] | None

_BINDING_SUMS = {
    "cost": "Net cost",
    "income": "Net income",
    "starts": "Unit starts",
    "load_mwh": "Load",
    "wind_used_mwh": "Wind used",
    "wind_curtailed_mwh": "Wind curtailed",
    "unserved_mwh": "Unserved load",
    "renewable_used_mwh": "Renewables but wind used",
    "renewable_curtailed_mwh": "Renewables but wind curtailed",
    "charged_mwh": "Energy that stores took",
    "discharged_mwh": "Energy that stores gave",
    "imported_mwh": "Energy bought",
    "exported_mwh": "Energy sold",
    "co2_tonnes": "CO2 from the fuel burnt",
}


def gauge(name: str, text: str, values: Values, label: str = "") -> Metric:
    """A gauge of one value, of one for each value of `label`, or of none."""
    return _family(GaugeMetricFamily, name, text, values, label)


def counter(name: str, text: str, values: Values, label: str = "") -> Metric:
    return _family(CounterMetricFamily, name, text, values, label)


def _family(
    kind: type[GaugeMetricFamily | CounterMetricFamily],
    name: str,
    text: str,
    values: Values,
    label: str,
) -> Metric:
    family = kind(PREFIX + name, text, labels=[label] if label else [])
    if isinstance(values, Mapping):
        for key, value in values.items():
            family.add_metric([key], value)
    elif values is not None:
        family.add_metric([], values)
    return family


def plan_metrics(start: datetime, plan: Figures) -> Iterator[Metric]:
    end, every = start + plan.hours * HOUR, plan.every_min * MINUTE
    due = step_of(start, every) + every
    margins_mw = {"up": plan.up_reserve_margin_mw, "down": plan.down_reserve_margin_mw}
    yield gauge("plan_cost", "Cost of the newest plan.", plan.cost)
    yield gauge("plan_fuel_cost", "Fuel cost of the plan.", plan.fuel_cost)
    yield gauge("plan_start_cost", "Start cost of the plan.", plan.start_cost)
    yield gauge("plan_lower_bound", "Proven lower bound on the plan's cost.", plan.lower_bound)
    yield gauge("plan_gap_ratio", "Most by which the cost can exceed the optimum.", plan.gap)
    yield gauge("plan_start_timestamp_seconds", "When the plan starts.", start.timestamp())
    yield gauge("plan_end_timestamp_seconds", "When the plan ends.", end.timestamp())
    yield gauge("plan_binding_end_timestamp_seconds", "When the next plan is due.", due.timestamp())
    yield gauge("plan_step_seconds", "Length of the plan's steps.", 60 * plan.step_min)
    yield gauge("plan_warnings", "Warnings that the plan carries.", plan.warnings)
    yield gauge("plan_warnings_by_code", "Its warnings of one code.", plan.warnings_by_code, "code")
    yield gauge("plan_load_mwh", "Load over the plan.", plan.load_mwh)
    yield gauge("plan_wind_available_mwh", "Wind on offer over the plan.", plan.wind_available_mwh)
    yield gauge("plan_wind_used_mwh", "Wind used over the plan.", plan.wind_used_mwh)
    yield gauge("plan_wind_curtailed_mwh", "Wind curtailed over the plan.", plan.wind_curtailed_mwh)
    yield gauge("plan_reserve_margin_mw", "Least reserve to spare.", margins_mw, "direction")
    yield gauge("plan_shortfall_mwh", "What the plan lacks.", plan.shortfall_mwh, "kind")
    yield gauge("plan_starts", "Unit starts in the plan.", plan.starts)
    yield gauge("plan_changes", "Unit-hours changed from the plan before.", plan.changed_unit_hours)
    yield gauge("plan_near_changes", "Those in the first six hours.", plan.near_changed_unit_hours)
    yield gauge("plan_state_assumed", "1 if the units' state was not known.", plan.state_assumed)
    yield from _first_step_metrics(plan.binding)


def _first_step_metrics(hour: HourAccount) -> Iterator[Metric]:
    def first_step(name: str, what: str, values: Values, label: str = "") -> Metric:
        return gauge(f"first_step_{name}", f"{what} in the plan's first step.", values, label)

    held_mw = {"up": hour.up_reserve_mw, "down": hour.down_reserve_mw}
    needed_mw = {"up": hour.up_reserve_needed_mw, "down": hour.down_reserve_needed_mw}
    yield first_step("cost", "Cost", hour.cost)
    yield first_step("load_mw", "Load", hour.load_mw)
    yield first_step("thermal_mw", "Thermal output", hour.thermal_mw)
    yield first_step("wind_available_mw", "Wind on offer", hour.wind_available_mw)
    yield first_step("wind_used_mw", "Wind used", hour.wind_used_mw)
    yield first_step("reserve_held_mw", "Reserve held", held_mw, "direction")
    yield first_step("reserve_needed_mw", "Reserve needed", needed_mw, "direction")
    yield first_step("units_on", "Units running", hour.units_on)


def total_metrics(totals: Totals, unsaved_failures: int) -> Iterator[Metric]:
    runs = {"success": totals.runs["success"], "failure": totals.runs["failure"] + unsaved_failures}
    restarts = {**dict.fromkeys(VARIANTS, 0), **totals.restarts}
    wins = {**dict.fromkeys(VARIANTS, 0), **totals.wins}
    for name, what in _BINDING_SUMS.items():
        yield counter(f"binding_{name}", f"{what} in binding steps.", totals.binding.get(name, 0))
    yield counter("runs", "Runs by outcome.", runs, "outcome")
    yield counter("missed_runs", "Scheduled runs that made no plan.", totals.missed_runs)
    yield counter("changes", "Unit-hours changed between plans.", totals.changed_unit_hours)
    yield counter("restarts", "Swarm restarts.", restarts, "variant")
    yield counter("restart_wins", "Runs in which a variant had the best restart.", wins, "variant")
    yield counter("lost_restarts", "Restarts whose worker died or hung.", totals.lost_restarts)
    yield SummaryMetricFamily(
        f"{PREFIX}run_duration_seconds",
        "Time that runs took.",
        count_value=sum(runs.values()),
        sum_value=totals.run_seconds,
    )


def run_metrics(last: RunSummary | None, in_force: RunSummary | None) -> Iterator[Metric]:
    planned_at = _timestamp(in_force.ran_at if in_force else None)
    seconds = last.seconds if last else None
    yield gauge("last_success_timestamp_seconds", "When the newest plan was made.", planned_at)
    yield gauge("last_run_duration_seconds", "Time that the last run took.", seconds)


def source_metrics(sources: Mapping[str, SourceRecord], plan: Figures | None) -> Iterator[Metric]:
    def by_source(name: str, text: str, values: list[float]) -> Metric:
        return gauge(f"forecast_{name}", text, dict(zip(sources, values, strict=True)), "source")

    records = sources.values()
    read_at = [_timestamp(record.fetched_at) for record in records]
    updated_at = [_timestamp(record.issued_at) for record in records]
    filled_hours, step_min = (plan.filled_hours, plan.step_min) if plan else ({}, 60)
    filled: list[float] = [round(filled_hours.get(name, 0) * 60 / step_min) for name in sources]
    yield by_source("up", "1 if the source could be read last time.", [r.ok for r in records])
    yield by_source("last_success_timestamp_seconds", "When the source was last read.", read_at)
    yield by_source("updated_timestamp_seconds", "When it last gave new values.", updated_at)
    yield by_source("duration_seconds", "Time of its last reading.", [r.seconds for r in records])
    yield by_source("filled_steps", "Steps of the plan that the source did not give.", filled)
    on_schedule: list[float] = [record.on_schedule for record in records]
    yield by_source("on_schedule", "1 if it lacks only what it has yet to publish.", on_schedule)


def publish_metrics(targets: Mapping[str, Deliveries]) -> Iterator[Metric]:
    up = {target: each.problem is None for target, each in targets.items()}
    delivered_at = {target: each.last_success_s for target, each in targets.items()}
    successes = {target: each.successes for target, each in targets.items()}
    failures = {target: each.failures for target, each in targets.items()}
    yield gauge("publish_up", "0 if the last attempt to hand a plan on failed.", up, "target")
    yield gauge("publish_last_success_timestamp_seconds", "Last delivery.", delivered_at, "target")
    yield counter("published_plans", "Plans handed on.", successes, "target")
    yield counter("publish_failures", "Attempts to hand a plan on that failed.", failures, "target")


def _timestamp(instant: datetime | None) -> float:
    return instant.timestamp() if instant else 0.0
