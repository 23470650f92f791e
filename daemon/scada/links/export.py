"""A file that the control system exports, with a column for each tag."""

from datetime import UTC, datetime

from daemon.plant.telemetry import COLUMNS
from daemon.scada.links.interface import LinkError, LinkSetup, Sample
from forecasts import Records, is_missing
from forecasts.tables.recent import read_recent_records

_TIME_HEADERS = ("time", *COLUMNS["time"])


class Reader:
    def __init__(self, setup: LinkSetup) -> None:
        self._setup = setup
        self._version: tuple[int, int] | None = None

    def read(self, since_s: float) -> list[Sample]:
        setup, status = self._setup, self._setup.config.path.stat()
        if self._version == (version := (status.st_mtime_ns, status.st_size)):
            return []
        records = read_recent_records(
            setup.config.path,
            expected=(*_TIME_HEADERS, *setup.by_address),
            timezone=str(setup.zone),
            since=datetime.fromtimestamp(since_s, UTC),
            times_of=_times_of,
        )
        times = _times_of(records)
        if times and not any(times):
            raise LinkError(next(iter(records.problems), f"{records.name}: no row has a time"))
        samples = []
        for record, time in zip(records, times, strict=True):
            for point in setup.points if time and time.timestamp() >= since_s else ():
                if time and not is_missing(text := record.text(point.address) or ""):
                    number = record.number(point.address)
                    raw = text if number is None else number
                    samples.append(Sample(point, time.timestamp(), raw))
        self._version = version
        return samples

    def close(self) -> None:
        """Nothing stays open."""


def _times_of(records: Records) -> list[datetime | None]:
    header = records.find(*_TIME_HEADERS) or records.columns[0]
    return [record.time(header, skip_repeated=True) for record in records]
