"""What a topic may contribute to the terminal, the page and the exports."""

import re
from collections.abc import Callable, Hashable, Iterable, Sequence
from datetime import datetime, timedelta
from operator import attrgetter
from typing import Any, Protocol, TypeVar
from zoneinfo import ZoneInfo

from daemon.presentation.numbers import LEAST_MW, duration
from daemon.presentation.parts import (
    Chart,
    Figure,
    Log,
    ResourcePower,
    Series,
    StepColumn,
    Style,
    TextTable,
)
from daemon.records.plan import Plan

MAX_NAMED_SERIES = 6
_UTC_STAMP = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\+00:00")


class Topic:
    """Each part is empty unless a topic overrides it."""

    def __init__(self, plan: Plan, style: Style) -> None:
        self.plan, self.case, self.schedule = plan, plan.case, plan.schedule
        self.style = style

    def applies(self) -> bool:
        return True

    def resources(self) -> Iterable[ResourcePower]:
        """Rows of the table of setpoints, each also a column of the tables and the CSV."""
        return ()

    def layers(self) -> Iterable[Series]:
        """Series of the dispatch chart."""
        return ()

    def totals(self) -> Iterable[StepColumn]:
        """Columns of the terminal's table of the whole system."""
        return ()

    def columns(self) -> Iterable[StepColumn]:
        """Columns of the CSV, beyond each resource's power."""
        return ()

    def json(self) -> Iterable[tuple[str, Any]]:
        """Keys of the plan's JSON, beyond the schedule's own."""
        return ()

    def figures(self) -> Iterable[Figure]:
        return ()

    def charts(self) -> Iterable[Chart]:
        return ()

    def logs(self) -> Iterable[Log]:
        return ()

    def tables(self) -> Iterable[TextTable]:
        return ()

    def each_step(self, field: str) -> list[float]:
        """One field of the plan's accounts."""
        return [getattr(account, field) for account in self.plan.accounts]

    def mwh(self, power_mw: Iterable[float]) -> float:
        return sum(power_mw) * self.case.step_h

    def when(self, instant: datetime) -> str:
        """A local time, with its date unless the weekday is enough."""
        is_near = abs(instant - self.plan.start) < timedelta(days=3)
        local = instant.astimezone(ZoneInfo(self.style.timezone))
        return local.strftime("%a %H:%M %Z" if is_near else "%Y-%m-%d %H:%M %Z")

    def in_local_time(self, text: str) -> str:
        """A run writes its sentences with UTC stamps, as the log and the API want them."""

        def local(stamp: re.Match[str]) -> str:
            try:
                return self.when(datetime.fromisoformat(stamp[0]))
            except (ValueError, OverflowError):  # A warning may quote a bad cell.
                return stamp[0]

        return _UTC_STAMP.sub(local, text)

    def length(self, steps: int) -> str:
        return duration(steps * self.case.step_minutes)


def visible(*series: Series) -> list[Series]:
    """Leave out stacked series that are zero throughout."""
    return [
        each
        for each in series
        if each.look == "line" or any(abs(value or 0) > LEAST_MW for value in each.values)
    ]


def few(series: Sequence[Series], label: str) -> Sequence[Series]:
    """The series themselves, or their sum if a key could not tell them apart."""
    if len(series) <= MAX_NAMED_SERIES:
        return series
    steps = zip(*(each.values for each in series), strict=True)
    total = [sum(filter(None, values)) for values in steps]
    return [Series(label, total, series[0].colour, series[0].look)]


class _InStep(Protocol):
    @property
    def hour(self) -> int: ...


S = TypeVar("S", bound=_InStep)


def spells(items: Iterable[S], key: Callable[[S], Hashable]) -> list[list[S]]:
    """Group items that share a key and follow each other step by step, earliest first."""
    found: list[list[S]] = []
    open_spells: dict[Hashable, list[S]] = {}
    for item in sorted(items, key=attrgetter("hour")):
        spell = open_spells.get(key(item))
        if spell is None or spell[-1].hour + 1 != item.hour:
            spell = open_spells[key(item)] = []
            found.append(spell)
        spell.append(item)
    return found
