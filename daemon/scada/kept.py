"""The kept readings, as a run's telemetry and as actuals."""

from dataclasses import replace
from datetime import UTC, datetime
from functools import partial

from daemon.config import Config
from daemon.database import DatabaseReader
from daemon.database.scada import ScadaTables
from daemon.planning import Site
from daemon.plant.resources import Resources
from daemon.plant.telemetry import ReadingFault, Telemetry, reading_of
from forecasts.sources.scada import ScadaSource


def with_readings(site: Site, database: DatabaseReader) -> Site:
    """The site, able to read what its links have left in the database."""
    tables = ScadaTables(database)
    for name, source in site.config.actuals.items():
        if isinstance(source, ScadaSource):
            source.connect(partial(tables.means_mw, name))
    if not site.config.scada:
        return site
    return replace(site, read_links=partial(_telemetry, site.config, tables))


def _telemetry(
    config: Config, tables: ScadaTables, resources: Resources, since: datetime
) -> Telemetry:
    readings, faults, since_s = [], [], since.timestamp()
    for batch in tables.readings(since_s):
        for name, time_s, row, on, power_mw, energy_mwh in batch.values:
            if time_s >= since_s and (resource := resources.find(name)):
                time = datetime.fromtimestamp(time_s, UTC)
                readings.append(reading_of(resource, time, row, on, power_mw, energy_mwh))
        faults += [
            ReadingFault(kind, datetime.fromtimestamp(time_s, UTC), text, name)
            for kind, time_s, text, name in batch.bad_values
            if time_s >= since_s
        ]
    names = {each.name for each in config.scada}
    links = {name: status for name, status in tables.links().items() if name in names}
    return Telemetry(
        tuple(sorted(readings, key=lambda reading: reading.time)),
        tuple(sorted({name for status in links.values() for name in status.unknown})),
        tuple(faults),
        links_down={name: status.problem for name, status in links.items() if status.problem},
    )
