"""Whether telemetry has new readings that should not wait for the next scheduled run."""

from datetime import datetime

from daemon.common.clock import step_of
from daemon.planning.site import Site
from daemon.planning.state.carry import carry_state
from daemon.planning.state.past import INSTANT, Past
from daemon.records.plan import Plan
from daemon.records.plant_status import PlantStatus
from daemon.warnings import WarningCollector
from forecasts import InputError


def plant_status_now(site: Site, plan: Plan, now: datetime) -> PlantStatus:
    """A file that cannot be read shows nothing: the next run tells what is wrong with it."""
    # The state at this very instant, as a plan that began then would see it.
    past = Past(max(now, plan.start) + INSTANT, plan)
    try:
        plant = site.read_plant(step_of(now, site.config.planning.step), past.readings_since)
    except InputError:
        return PlantStatus()
    return carry_state(site.config, plant, past, now, WarningCollector()).plant_status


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
