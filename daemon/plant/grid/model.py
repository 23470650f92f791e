"""What the grid's files say, before any forecasts, ratings or outages are laid over it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeVar

from daemon.plant.sheet import Remarks, UnitNames, UnusedColumn, folded
from forecasts import InputError
from solver import Line, Link
from solver.model.network import MAX_BUSES, MAX_LINES
from solver.model.series import MAX_MW

Branch = TypeVar("Branch", Line, Link)

LIMITS = {"buses": MAX_BUSES, "lines": MAX_LINES, "links": MAX_LINES}


@dataclass(frozen=True)
class GridBus:
    """`load_weight` counts against those of the other buses. `label` is a second name."""

    name: str
    load_weight: float = 0.0
    zone: str | None = None
    area: str | None = None
    label: str | None = None
    kv: float | None = None


@dataclass
class GridParts(Remarks):
    """Parts as a format gives them, each with its place in a file. A branch may lack a name."""

    buses: list[tuple[str, GridBus]] = field(default_factory=list)
    lines: list[tuple[str, Line]] = field(default_factory=list)
    links: list[tuple[str, Link]] = field(default_factory=list)
    has_shares: bool = False
    has_loss_zones: bool = False
    resource_buses: dict[str, str] = field(default_factory=dict)


class BusNames:
    """Finds a bus by its name or its label, whatever their case and spacing."""

    def __init__(self, buses: tuple[GridBus, ...]) -> None:
        self._names = UnitNames(bus.name for bus in buses)
        self._by_label: dict[str, str | None] = {}
        for bus in buses:
            label = folded(bus.label or "")
            self._by_label[label] = None if label in self._by_label or not label else bus.name

    def find(self, written: str) -> str | None:
        # A column of numbers with a blank in it is often saved as 101.0.
        found = self._names.find(written) or self._names.find(written.removesuffix(".0"))
        return found or self._by_label.get(folded(written))


@dataclass(frozen=True, kw_only=True)
class Grid:
    """A line that is out of service is here all the same, so that other files may name it.

    `zones` has the buses of each zone that has its own load forecast. `resource_buses` has the
    buses that the grid's own files give to resources, for those whose tables name none.
    """

    buses: tuple[GridBus, ...]
    lines: tuple[Line, ...] = ()
    links: tuple[Link, ...] = ()
    contingencies: tuple[str, ...] = ()
    zones: Mapping[str, tuple[GridBus, ...]] = field(default_factory=dict)
    resource_buses: Mapping[str, str] = field(default_factory=dict)
    unused_columns: tuple[UnusedColumn, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def branches(self) -> tuple[Line | Link, ...]:
        return (*self.lines, *self.links)

    @cached_property
    def bus_names(self) -> BusNames:
        return BusNames(self.buses)

    def bus_of(self, resource: str, written: str | None) -> str | None:
        """The bus that a resource stands at, or None if that is not known."""
        if written := written or self.resource_buses.get(folded(resource)):
            return self.bus_names.find(written)
        return self.buses[0].name if len(self.buses) == 1 else None


def emergency_mw(rate_c: float | None, limit_mw: float) -> float | None:
    """From MATPOWER's RATE_C, in which 0 is no limit. A blank leaves the normal limit."""
    if rate_c == 0:
        return MAX_MW if limit_mw < MAX_MW else None
    return rate_c


def refuse_too_many(file: object, count: int, part: str) -> None:
    if count > LIMITS[part]:
        raise InputError(f"{file}: {count:,} {part}; the limit is {LIMITS[part]:,}")
