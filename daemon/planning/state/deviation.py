"""Whether telemetry has new readings that should not wait for the next scheduled run."""

from dataclasses import replace
from datetime import datetime

from daemon.common.clock import step_of
from daemon.planning.site import PlantFiles, Site
from daemon.planning.state.carry import carry_state
from daemon.planning.state.past import INSTANT, Past
from daemon.records.plan import Plan
from daemon.records.plant_status import LivePlantStatus, PlantStatus
from daemon.warnings import WarningCollector
from forecasts import InputError

# The others say what a new plan does, and between runs there is none.
_LIVE_WARNINGS = (
    "off_plan_",
    "late_start",
    "telemetry_",
    "meter_quiet",
    "files_unreadable",
)


def plant_status_now(site: Site, plan: Plan, now: datetime) -> LivePlantStatus:
    # The state at this very instant, as a plan that began then would see it.
    past, warnings = Past(max(now, plan.start) + INSTANT, plan), WarningCollector()
    status, start = PlantStatus(), step_of(now, site.config.planning.step)
    try:
        plant: PlantFiles | None = site.read_plant(start, past.readings_since)
    except InputError as error:
        warnings.add("files_unreadable", cause=" ".join(error.problems[:3]))
        plant = _with_known_restrictions(site, plan, start, past.readings_since)
    if plant:
        status = carry_state(site.config, plant, past, now, warnings, is_run=False).plant_status
    live = tuple(each for each in warnings.records if each.code.startswith(_LIVE_WARNINGS))
    return LivePlantStatus(**vars(status), warnings=live)


def _with_known_restrictions(
    site: Site, plan: Plan, start: datetime, since: datetime
) -> PlantFiles | None:
    """Telemetry goes on beside the outages and instructions that the plan was made with."""
    fleet = site.config.fleet.model_copy(update={"outages": None, "instructions": None})
    site = replace(site, config=site.config.model_copy(update={"fleet": fleet}))
    try:
        plant = site.read_plant(start, since)
    except InputError:
        return None
    known = plan.conditions
    return replace(plant, outages=known.outages, instructions=known.instructions)


def unknown_trips(found: PlantStatus, plan: Plan) -> frozenset[str]:
    """What has stopped, or is back from such a stop, without the plan's knowing."""
    stopped, known = _stopped(found), _stopped(plan.conditions)
    running = {each.name for each in found.measured if each.on}
    newly_stopped = {
        name for name, since in stopped.items() if name not in known or since > known[name]
    }
    return frozenset(newly_stopped | (known.keys() & running) - stopped.keys())


def _stopped(plant_status: PlantStatus) -> dict[str, datetime]:
    return {each.name: each.since for each in plant_status.off_plan if each.kind == "stopped"}
