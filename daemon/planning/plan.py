"""Making a plan: carry the plant's state on, build the case, search, validate and explain."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from datetime import datetime

from daemon.common.errors import InvalidPlanError, RunStoppedError
from daemon.planning.case import build_case
from daemon.planning.case.first_output import with_first_outputs
from daemon.planning.case.grid_code import with_grid_code
from daemon.planning.case.steps import Steps
from daemon.planning.changes import changes_between, commitment_from
from daemon.planning.corrections import Corrections
from daemon.planning.forecasts import Forecasts
from daemon.planning.fuel_use import fuel_use
from daemon.planning.risk import RunRisk
from daemon.planning.site import PlantFiles, Site
from daemon.planning.state import Corrector, Past, carry_state, plant_status_of, warn
from daemon.records.plan import Plan
from daemon.records.shortfall import UNPROVEN
from daemon.warnings import WarningCollector
from solver import Case, Result, Schedule, Workers, explain, limiting_losses, solve, validate
from solver.model.shortfall import proven_share

# A search that uses its time ends a moment after the limit, which is not late.
LATE_S, LATE_SHARE = 1.0, 0.1


@dataclass(frozen=True)
class RunInputs:
    """What a run has gathered. `tracks` has each source's past forecasts and actuals."""

    now: datetime
    past: Past
    forecasts: Forecasts
    plant: PlantFiles
    tracks: Mapping[str, bytes]

    @property
    def previous(self) -> Plan | None:
        """The plan that the new one follows or replaces."""
        return self.past.replaced or self.past.before


def make_plan(
    site: Site,
    inputs: RunInputs,
    *,
    workers: Workers | None,
    before_search: Callable[[], object],
    should_stop: Callable[[], bool],
) -> tuple[Plan, Mapping[str, bytes]]:
    """A valid plan, and the sources' track records with what this run added to them."""
    config, plant, forecasts, start = site.config, inputs.plant, inputs.forecasts, inputs.past.start
    warnings = WarningCollector()
    forecasts.warn(warnings)
    state = carry_state(config, plant, inputs.past, inputs.now, warnings)
    corrector = Corrector(start, config.planning.step, warnings)
    # The errors of a farm with actuals are learnt from its forecast as issued, so it comes later.
    learning = {name: seen for name, seen in state.farms.items() if name in site.actuals}
    others = {name: seen for name, seen in state.farms.items() if name not in learning}
    corrections = Corrections(site, start, warnings)
    corrected = corrections.applied(corrector.corrected(forecasts.prepared_forecasts, others))
    risk = RunRisk(site, corrected, start, warnings)
    risk.learn(inputs.tracks, plant, inputs.previous, forecasts.learnt)
    planned_for = corrections.kept(corrector.corrected(risk.planned_for(), learning), corrected)
    case = build_case(config, plant, state, planned_for, start, warnings)
    if inputs.past.before is None:
        case = with_first_outputs(case, plant.fleet, site.settings)
    steps = Steps(start, config.planning.step_min, planned_for, warnings)
    case, rules = with_grid_code(case, config, plant, state, steps)
    case = risk.hedged(case)
    commitment = commitment_from(inputs.previous, start, config.planning.step, plant.resources)

    before_search()
    best = solve(case, site.settings, workers=workers, previous=commitment, should_stop=should_stop)
    _warn_of_search(warnings, best, site.settings.time_limit_s)
    case, statement = risk.stated(case, best.schedule)
    _accept(case, best.schedule, should_stop)

    plant_status = plant_status_of(plant, state, case, best.schedule, start)
    warn.of_instructions(warnings, plant_status.instructions)
    plan = Plan(
        start=start,
        ran_at=inputs.now,
        seconds=0.0,
        case=case,
        schedule=best.schedule,
        findings=explain(case, best.schedule),
        limiting_losses=limiting_losses(case, best.schedule),
        changes=changes_between(commitment, best.schedule),
        filled=forecasts.filled,
        warning_records=warnings.records,
        conditions=replace(plant_status, uncorrected_mw=corrector.uncorrected_mw),
        risk=statement,
        fuel_use=fuel_use(config.fuel, plant.fleet, case, best.schedule),
        rules=rules,
        restarts=best.restarts,
        winner=best.winner.variant if best.winner else None,
        state_assumed=state.assumed,
        newest_reading=state.newest_reading,
        every_min=config.planning.every_min,
    )
    return plan, {**risk.tracks, **forecasts.meter_tracks}


def _warn_of_search(warnings: WarningCollector, best: Result, limit_s: float) -> None:
    if (share := proven_share(best.schedule)) < 1:
        warnings.add(UNPROVEN, magnitude=1 - share)
    if best.seconds > limit_s + max(LATE_S, LATE_SHARE * limit_s):
        late_s = best.seconds - limit_s
        warnings.add("search_late", magnitude=late_s, seconds=best.seconds, limit_s=limit_s)
    if best.failed_jobs:
        warnings.add("search_job_failed", magnitude=len(best.failed_jobs), jobs=best.failed_jobs)


def _accept(case: Case, schedule: Schedule, should_stop: Callable[[], bool]) -> None:
    """Neither an invalid schedule nor a search that was cut short may replace a good plan."""
    if should_stop():
        raise RunStoppedError("the run was stopped")
    if violations := validate(case, schedule):
        raise InvalidPlanError(
            f"the solver's schedule breaks {len(violations)} rules, and was not stored. "
            f"The first: {violations[0]}"
        )
