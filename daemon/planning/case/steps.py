"""The steps of a run, with the values that its forecasts and series have in them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from daemon.common.clock import iso
from daemon.config.values import NamedTable
from forecasts import LOAD, PreparedForecast


@dataclass(frozen=True)
class Steps:
    """`warn` takes a sentence for the plan's notes."""

    start: datetime
    minutes: int
    prepared_forecasts: Mapping[str, PreparedForecast]
    warn: Callable[[str], object]

    @property
    def count(self) -> int:
        return len(self.forecast(LOAD))

    def forecast(self, name: str) -> tuple[float, ...]:
        return self.prepared_forecasts[name].power_mw

    def values(self, name: str, series: object) -> tuple[float, ...]:
        """A value for each step, whether the config gives a number or a source."""
        return (series,) * self.count if isinstance(series, float) else self.forecast(name)

    def of(self, table: NamedTable, key: str) -> tuple[float, ...] | None:
        """The values of a table's key, or None if it is not set."""
        series = getattr(table, key)
        return None if series is None else self.values(table.series_name(key), series)

    def when(self, steps: Sequence[int]) -> str:
        return in_steps(self.start, self.minutes, steps)


def in_steps(start: datetime, minutes: int, steps: Sequence[int]) -> str:
    first = iso(start + timedelta(minutes=minutes * steps[0]))
    return f"at {first}" if len(steps) == 1 else f"in {len(steps)} steps, the first at {first}"


def compact(values: Sequence[float]) -> float | tuple[float, ...]:
    """One number, if it holds in every step."""
    return values[0] if len(set(values)) == 1 else tuple(values)
