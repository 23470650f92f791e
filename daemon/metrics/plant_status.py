"""The metrics of telemetry, outages and instructions, as the newest plan found them."""

from collections.abc import Iterator

from prometheus_client.core import Metric

from daemon.metrics.families import gauge
from daemon.records.plant_status import PlantStatusFigures


def plant_status_metrics(found: PlantStatusFigures) -> Iterator[Metric]:
    newest = found.newest_reading.timestamp() if found.newest_reading else None
    unfollowed = found.instructions_not_followed
    yield gauge("off_plan", "Resources that were not doing as planned.", found.off_plan, "kind")
    yield gauge("telemetry_bad_readings", "Readings passed over.", found.bad_readings, "kind")
    yield gauge("telemetry_quiet", "1 if the plan had no recent, sound reading.", found.quiet)
    yield gauge("telemetry_newest_timestamp_seconds", "The newest sound reading.", newest)
    yield gauge("plan_outages", "Outages and derates that touch the plan.", found.outages)
    yield gauge("plan_instructions_not_followed", "Instructions that it cannot keep.", unfollowed)
