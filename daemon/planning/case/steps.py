"""The steps of a run, with the values that its forecasts and series have in them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any

from daemon.common.clock import iso
from daemon.config.values import NamedTable
from daemon.warnings import WarningCollector
from forecasts import LOAD, PreparedForecast


@dataclass(frozen=True)
class Steps:
    """`warnings` is told of input that the case does not take as it was written."""

    start: datetime
    minutes: int
    prepared_forecasts: Mapping[str, PreparedForecast]
    warnings: WarningCollector = field(default_factory=WarningCollector)

    @property
    def count(self) -> int:
        return len(self.forecast(LOAD))

    def forecast(self, name: str) -> tuple[float, ...]:
        return self.prepared_forecasts[name].power_mw

    def values(self, name: str, series: object) -> tuple[float, ...]:
        """A value for each step, whether the config gives a number or a source."""
        is_constant = name not in self.prepared_forecasts  # A corrected number is there too.
        if is_constant and isinstance(series, float):
            return (series,) * self.count
        return self.forecast(name)

    def of(self, table: NamedTable, key: str) -> tuple[float, ...] | None:
        """The values of a table's key, or None if it is not set."""
        series = getattr(table, key)
        return None if series is None else self.values(table.series_name(key), series)

    def agreed(self, table: NamedTable, key: str) -> dict[int, float]:
        """The values of a table's key by step, without the steps in which its series is unset."""
        prepared = self.prepared_forecasts.get(table.series_name(key))
        values = enumerate(self.of(table, key) or ())
        return {step: mw for step, mw in values if not prepared or prepared.fills[step] != "unset"}

    def during(self, steps: Sequence[int]) -> dict[str, Any]:
        return period_of(self.start, timedelta(minutes=self.minutes), steps)


def period_of(start: datetime, step: timedelta, steps: Sequence[int]) -> dict[str, Any]:
    """The `start`, `end` and `when` of a warning that holds in some steps."""
    first, end = start + steps[0] * step, start + (steps[-1] + 1) * step
    count = f"in {len(steps)} steps, the first " * (len(steps) > 1)
    return {"start": first, "end": end, "when": f"{count}at {iso(first)}"}


def compact(values: Sequence[float]) -> float | tuple[float, ...]:
    """One number, if it holds in every step."""
    return values[0] if len(set(values)) == 1 else tuple(values)
