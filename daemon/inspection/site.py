"""Read all of a site's input as the next run would, without planning or storing anything."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from daemon.actions.users import Users
from daemon.common.clock import iso, system_clock
from daemon.common.errors import DatabaseError
from daemon.common.names import some_of
from daemon.config import Config, read_config
from daemon.config.exposure import resolve_listen, token_warnings
from daemon.database import DatabaseReader, SourceRecord
from daemon.inspection.grid import describe_grid, grid_problems, grid_warnings
from daemon.inspection.plant import (
    describe_plant,
    other_sizes_mw,
    plant_warnings,
    trip_warnings,
    units_in_service,
)
from daemon.inspection.publishing import inspect_publishing
from daemon.inspection.risk import describe_hedge, hedge_warnings, inspect_actuals
from daemon.inspection.rules import inspect_rules
from daemon.inspection.scada import inspect_links, inspect_setpoints
from daemon.planning import RunInputs, Site, with_learnt
from daemon.planning.forecasts import gather_forecasts
from daemon.planning.site import PlantFiles
from daemon.planning.state import Past, carry_state, warn
from daemon.presentation.numbers import fixed
from daemon.run import RUN_FAILURES, read_past
from daemon.scada.kept import with_readings
from daemon.warnings import WarningCollector, sentences
from daemon.workers.messages import LOCAL
from daemon.workers.sandbox import joins_with_token
from forecasts import LOAD, PreparedForecast
from forecasts.sources.scada import ScadaSource

# A peak load this far from the fleet's capacity, either way, is probably in the wrong unit.
_SUSPECT_RATIO = 20
_LACK_OF_READINGS = ("meter_quiet", "telemetry_unsound", "actuals_stale")


@dataclass
class Report:
    """`problems` would fail a run or leave it blind. `warnings` are worth a look."""

    found: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)

    @contextmanager
    def step(self) -> Iterator[None]:
        """Note a failure, and go on to the next step."""
        try:
            yield
        except RUN_FAILURES as error:
            self.problems.append(str(error))

    @contextmanager
    def collecting(self, just_read: Collection[str] = ()) -> Iterator[WarningCollector]:
        """Take in the warnings and notes that a run would give.

        A run would first keep the readings of those `just_read`, and so find no lack of them.
        """
        collector = WarningCollector()
        yield collector
        outdated: set[tuple[str, str | None]]
        outdated = {(code, name) for code in _LACK_OF_READINGS for name in just_read}
        if set(just_read) - {LOAD}:
            outdated.add(("telemetry_quiet", None))
        records = [each for each in collector.records if each.identity not in outdated]
        self.warnings += sentences(records, "warning", "note")


def inspect_site(config_path: Path, now: datetime) -> Report:
    config = read_config(config_path)
    site = with_readings(Site.from_config(config), DatabaseReader(config.state_dir))
    report, start = Report(), site.config.planning.next_start(now)
    remembered: dict[str, SourceRecord] = {}
    past, plant, just_read = Past(start), None, set[str]()
    with report.step():
        _inspect_access(report, site.config)
    with report.step():
        inspect_publishing(site.config, report.found, report.warnings)
    with report.step():
        remembered = _inspect_database(report, site.config, start)
        past = read_past(DatabaseReader(site.config.state_dir), start)
    with report.step():
        plant = _inspect_plant(report, site, past)
        just_read = inspect_links(config, plant, report.found, report.warnings, report.problems)
        with report.collecting(just_read) as warnings:
            warn.of_instructions(warnings, plant.instructions)
            if not (plant.telemetry and plant.telemetry.problem):
                carry_state(site.config, plant, past, now, warnings)
        inspect_setpoints(config, plant, report.found, report.warnings)
    forecasts = gather_forecasts(site, remembered, start, now)
    if plant and site.learnt_from:
        with report.step(), report.collecting() as warnings:
            tracks = DatabaseReader(site.config.state_dir).tracks()
            forecasts = with_learnt(
                site, RunInputs(now, past, forecasts, plant, tracks), remembered
            )
            warnings.extend(forecasts.warnings)
    report.problems += forecasts.problems
    for name, prepared in forecasts.prepared_forecasts.items():
        _inspect_forecast(report, site.config, name, prepared, start)
    linked = {name for name, each in config.actuals.items() if isinstance(each, ScadaSource)}
    with report.collecting(just_read & linked) as warnings:
        inspect_actuals(site.config, start, report.found, warnings)
    report.warnings += hedge_warnings(site.config, forecasts.prepared_forecasts)
    if plant and LOAD in forecasts.prepared_forecasts:
        load_mw = forecasts.prepared_forecasts[LOAD].power_mw
        others_mw = other_sizes_mw(site.config, forecasts.prepared_forecasts)
        if site.config.loads:
            _compare_sizes(report, max(load_mw), _capacity_mw(plant) + sum(others_mw.values()))
        report.warnings += trip_warnings(site.config, plant, others_mw, min(load_mw))
    if plant and site.config.has_grid_code and not forecasts.problems:
        with report.step():
            told = inspect_rules(site.config, plant, past, now, forecasts.prepared_forecasts)
            report.found += told[0]
            report.warnings += told[1]
            report.problems += told[2]
    return report


def _inspect_access(report: Report, config: Config) -> None:
    http, token = config.http, config.http.read_token()
    report.warnings += token_warnings(token)
    if config.solver.workers and config.solver.ray_address != LOCAL and not joins_with_token():
        report.warnings.append(
            "solver.ray_address names a cluster, but Ray's token is not set here. Whoever reaches "
            "a cluster without one can run code on it: set RAY_AUTH_MODE=token and RAY_AUTH_TOKEN"
        )
    is_private = not (token or http.allow_anonymous)
    with suppress(DatabaseError):  # The database has a check of its own.
        is_private &= not Users(config.state_dir, system_clock).directory().roles
    resolve_listen(http.host, http.port, loopback_only=is_private)


def _inspect_database(report: Report, config: Config, start: datetime) -> dict[str, SourceRecord]:
    database = DatabaseReader(config.state_dir)
    database.check()
    latest = database.latest()
    plan = f"the newest plan starts at {iso(latest.start)}" if latest else "no plan yet"
    report.found.append(f"Database: {database.path}, {plan}")
    if latest and latest.start > start:
        report.warnings.append("the newest plan starts later than the next run, which it bars")
    return database.sources(with_values=True)


def _inspect_plant(report: Report, site: Site, past: Past) -> PlantFiles:
    plant, files = site.read_plant(past.start, past.readings_since), site.config.fleet
    size = f"{len(plant.units)} units, {_capacity_mw(plant):,g} MW"
    some_are_out = bool(plant.fleet.out_of_service)
    report.found.append(f"Fleet: {files.file}, {size}{' in service' * some_are_out}")
    report.found += (*describe_grid(site.config, plant), *describe_plant(site.config, plant))
    report.found += describe_hedge(site.config, plant)
    report.problems += grid_problems(site.config, plant)
    report.warnings += grid_warnings(site.config, plant)
    report.warnings += (*plant.all_warnings, *plant_warnings(site.config, plant))
    _inspect_state(report, site.config, plant, past)
    return plant


def _inspect_state(report: Report, config: Config, plant: PlantFiles, past: Past) -> None:
    files = config.fleet
    if files.outages:
        count = sum(not outage.has_ended(past.start) for outage in plant.outages)
        report.found.append(f"Outages: {files.outages}, {count} that have not ended")
    if files.instructions:
        count = len(plant.instructions)
        report.found.append(f"Instructions: {files.instructions}, {count} that have not ended")
    if unknown := [new for new in files.renamed.values() if not plant.resources.find(new)]:
        report.warnings.append(f"fleet.renamed gives names not in the fleet: {some_of(unknown)}")
    if plant.telemetry and plant.telemetry.problem:
        report.problems.append(plant.telemetry.problem)
    elif plant.telemetry and files.telemetry:
        readings = plant.telemetry.readings
        newest = f", the newest at {iso(readings[-1].time)}" if readings else ""
        report.found.append(f"Telemetry: {files.telemetry}, {len(readings)} new readings{newest}")


def _capacity_mw(plant: PlantFiles) -> float:
    return sum(unit.max_mw for unit in units_in_service(plant))


def _inspect_forecast(
    report: Report, config: Config, name: str, prepared: PreparedForecast, start: datetime
) -> None:
    label = f"{'Series' if name in config.series else 'Forecast'} {name}"
    lines = [f"{label}: {warning}" for warning in prepared.warnings]
    if prepared.origin is None:
        report.problems += lines
        return
    values, is_price = prepared.power_mw, config.source_kinds.get(name) == "price"
    low, high = (fixed(value, 2 if is_price else 1) for value in (min(values), max(values)))
    unit = "" if is_price or config.source_kinds.get(name) == "amount" else " MW"
    report.found.append(f"{label}: {prepared.origin}, {low} to {high}{unit}")
    report.warnings += lines
    if filled := sum(map(bool, prepared.fills)):
        hours = (
            f"{filled * config.planning.step_min / 60:g} of the {config.planning.horizon_h} hours"
        )
        lack = f"{label} lacks {hours} from {iso(start)}"
        if prepared.is_on_schedule:
            report.found.append(f"{lack}, which are not published yet")
        else:
            (report.problems if filled == len(values) else report.warnings).append(lack)


def _compare_sizes(report: Report, peak_mw: float, capacity_mw: float) -> None:
    if not capacity_mw / _SUSPECT_RATIO <= peak_mw <= capacity_mw:
        report.warnings.append(
            f"load peaks at {peak_mw:,.1f} MW and the fleet has {capacity_mw:,g} MW; "
            "check the load's `unit` and `scale`"
        )
