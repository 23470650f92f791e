"""Makes records from codes and values, and sentences from records."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from itertools import groupby
from operator import attrgetter

from daemon.common.clock import iso
from daemon.common.names import MAX_NAMES, some_of
from daemon.warnings.catalogue import CATALOGUE
from daemon.warnings.record import Severity, Value, WarningRecord


class WarningCollector:
    """A run has one, and hands it to every step that may have something to tell."""

    def __init__(self) -> None:
        self._records: list[WarningRecord] = []

    def add(
        self,
        code: str,
        resource: str | None = None,
        *,
        start: datetime | None = None,
        end: datetime | None = None,
        magnitude: float | None = None,
        **values: object,
    ) -> None:
        """A list of names among the `values` is kept whole, and cut short in the text."""
        wording, plain = CATALOGUE[code], {key: _plain(value) for key, value in values.items()}
        named = {"start": _plain(start), "end": _plain(end), **plain}
        words = {key: some_of(v) if isinstance(v, tuple) else v for key, v in named.items()}
        heading = wording.heading.format(resource=resource, **words)
        record = WarningRecord(
            code=code,
            severity=wording.severity,
            resource=resource,
            start=start,
            end=end,
            magnitude=None if magnitude is None else float(magnitude),
            values=plain,
            heading=heading,
            text=wording.text.format(heading=heading, resource=resource, **words),
        )
        self._records.append(record)

    def extend(self, records: Iterable[WarningRecord]) -> None:
        self._records += records

    @property
    def records(self) -> tuple[WarningRecord, ...]:
        """In the catalogue's order."""
        codes = list(CATALOGUE)
        return tuple(sorted(self._records, key=lambda record: codes.index(record.code)))


def folded(records: Iterable[WarningRecord]) -> Iterator[WarningRecord]:
    """For people to read: where many resources have one trouble, one record names the rest."""
    for _, group in groupby(records, attrgetter("code")):
        alike = list(group)
        shown = list(dict.fromkeys(record.resource for record in alike))[:MAX_NAMES]
        yield from (record for record in alike if record.resource in shown)
        if rest := [record for record in alike if record.resource not in shown]:
            names = list(dict.fromkeys(str(record.resource) for record in rest))
            heading = f'{len(names):,} more like "{rest[0].heading}"'
            yield replace(rest[0], heading=heading, text=f"{heading}. They are {some_of(names)}.")


def sentences(records: Iterable[WarningRecord], *severities: Severity) -> tuple[str, ...]:
    return tuple(record.text for record in folded(records) if record.severity in severities)


def from_sentences(warnings: Sequence[str], notes: Sequence[str]) -> tuple[WarningRecord, ...]:
    """The records of a plan that was stored in format 1 or 2, which kept only sentences."""
    collector = WarningCollector()
    for code, texts in (("uncoded_warning", warnings), ("uncoded_note", notes)):
        for text in texts:
            collector.add(code, sentence=text)
    return collector.records


def _plain(value: object) -> Value:
    if isinstance(value, datetime):
        return iso(value)
    if isinstance(value, list | tuple):
        return tuple(map(str, value))
    if isinstance(value, float):
        return float(value)  # NumPy's own cannot be stored.
    return value if isinstance(value, int) else str(value)
