"""What the plant was measured to be doing. A bad row costs that row alone."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path

from daemon.plant.periods import NAME_HEADERS
from daemon.plant.resources import Resource, Resources
from daemon.plant.sheet import Columns, Remarks, Row, all_headers, rows_of, unused_columns
from daemon.records.plant_status import FaultKind
from forecasts import InputError, Records
from forecasts.tables.recent import read_recent_records
from forecasts.tables.records import truth

# A meter reads a little outside a unit's limits. This share of the maximum outside is a mistake.
_IMPLAUSIBLE_SHARE = 0.5
_IMPLAUSIBLE_LEVEL_SHARE = 0.1

COLUMNS: Columns = {
    "time": ("timestamp", "date time", "time UTC"),
    "unit": NAME_HEADERS,
    "on": ("status", "state", "online", "running"),
    "power_mw": ("power", "MW", "output", "output MW"),
    "energy_mwh": ("energy", "MWh", "level", "level MWh", "stored MWh", "SoC MWh"),
    "energy_pct": (
        *("energy percent", "level pct", "level percent", "percent", "percentage"),
        *("SoC", "SoC pct", "SoC percent", "state of charge"),
    ),
    "energy_share": ("SoC share", "SoC fraction", "SoC pu", "level share", "level fraction"),
    "quality": ("data quality", "validity"),
}
LEVELS = ("energy_mwh", "energy_pct", "energy_share")
_REQUIRED = ("time", "unit", ("power_mw", *LEVELS))
_TELLTALES = ("power", "output", "kw")
_MEASURED_BESIDES = ("mvar", "reactive", "frequency", "hz", "temperature", "current", "setpoint")
_TAKING = ("charging", "pumping", "exporting")
# Words that a control system writes for a status. With None, the meter has to tell.
_STATUSES: dict[str, bool | None] = {
    **dict.fromkeys(("run", "generating", "synchronised", "synchronized", "connected"), True),
    **dict.fromkeys(("trip", "tripped", "fault", "failed", "out", "outage", "maintenance"), False),
    **dict.fromkeys(("stop", "shutdown", "unavailable", "disconnected"), False),
    **dict.fromkeys(("starting", "stopping", "standby", "idle", "available", "ok")),
    **dict.fromkeys(("discharging", "importing", *_TAKING)),
}
BAD_QUALITY = re.compile(r"bad|invalid|suspect|stale|questionable|uncertain|fail", re.I)
_PERCENT_HEADER = re.compile("%|pct|percent", re.I)
_SHARE_HEADER = re.compile(r"share|fraction|p\.?u\b", re.I)
_PERCENTAGE = re.compile(r"(-?\d{1,9}(?:[.,]\d+)?) ?%")


@dataclass(frozen=True)
class UnitReading:
    """One resource at one instant. `power_mw` may lie a little outside its limits.

    Where the row gave no status, `on` was inferred from the meter, which showed `metered_mw`.
    A level that `may_be_share` was read as a percentage, though nothing in the file says so.
    `raw_mw` is the power as written, which a unit that is starting or stopping has while off.
    """

    time: datetime
    unit: str
    on: bool
    power_mw: float
    row: int
    energy_mwh: float | None = None
    has_power: bool = field(default=True, compare=False)
    metered_mw: float | None = field(default=None, compare=False)
    may_be_share: bool = field(default=False, compare=False)
    raw_mw: float | None = field(default=None, compare=False)


@dataclass(frozen=True)
class ReadingFault:
    """A row that was passed over. One with no readable stamp has that of a row beside it."""

    kind: FaultKind
    time: datetime | None
    text: str
    resource: str | None = None


@dataclass(frozen=True)
class Telemetry:
    """The readings, oldest first, and what was passed over. `problem` cost the whole file.

    A replay's readings are `exact`: they are believed as they are, and no cause for a warning.
    `links_down` gives the cause for each `[[scada]]` link that has failed.
    """

    readings: tuple[UnitReading, ...]
    unknown_units: tuple[str, ...]
    faults: tuple[ReadingFault, ...] = ()
    problem: str | None = None
    exact: bool = False
    links_down: Mapping[str, str] = field(default_factory=dict)

    def joined(self, file: "Telemetry | None") -> "Telemetry":
        """The links' readings, together with those of the telemetry file."""
        if file is None:
            return self
        return Telemetry(
            tuple(sorted((*self.readings, *file.readings), key=lambda reading: reading.time)),
            tuple(sorted({*self.unknown_units, *file.unknown_units})),
            (*self.faults, *file.faults),
            file.problem,
            links_down=self.links_down,
        )


def read_telemetry(
    path: Path,
    resources: Resources,
    *,
    timezone: str,
    since: datetime | None = None,
    remarks: Remarks | None = None,
) -> Telemetry:
    """Read the rows from `since` on. InputError means that the file as a whole cannot be used.

    `timezone` is for stamps that name none. An unknown name is no error: an export holds other
    plant too, and units that have left.
    """
    records = read_recent_records(
        path, expected=all_headers(COLUMNS), timezone=timezone, since=since, times_of=_times_of
    )
    rows = list(rows_of(records, COLUMNS, required=_REQUIRED, telltales=_TELLTALES))
    misshapen = _take_row_problems(records)
    readings, unknown, times, stamps = [], set(), {}, _Stamps()
    faults: dict[int, tuple[FaultKind, str]] = {n: ("unreadable", t) for n, t in misshapen.items()}
    names: dict[int, str] = {}
    for row in (row for row in rows if row.record.row not in misshapen):
        records.problems.clear()
        if time := stamps.of(row):
            times[row.record.row] = time
        if time and since and time < since:
            continue
        written = row.text("unit")
        if not (time and written):
            row.require("time", "unit")
        resource = resources.find(written) if written else None
        if written and (resource is None or resource.kind == "line"):
            unknown.update([] if resource else [written])
            continue
        if resource:
            names[row.record.row] = resource.name
        reading = _reading(row, resource, time) if resource and time else None
        if records.problems:
            faults[row.record.row] = "unreadable", records.problems[0]
        elif reading and resource and _complain_of_range(row, resource, reading):
            faults[row.record.row] = "spike", records.problems[0]
        elif reading:
            readings.append(reading)
    if remarks:
        remarks.unused_columns += unused_columns(records, COLUMNS, harmless=_MEASURED_BESIDES)
    readings = _with_shares_ruled_out(readings, resources)
    readings.sort(key=lambda reading: reading.time)
    return Telemetry(tuple(readings), tuple(sorted(unknown)), _dated(faults, times, names, since))


def _with_shares_ruled_out(readings: list[UnitReading], resources: Resources) -> list[UnitReading]:
    """One level that is too high for a share shows that its column holds percentages."""
    most_mwh = {r.name: (1 + _IMPLAUSIBLE_LEVEL_SHARE) * r.capacity_mwh / 100 for r in resources}
    if any(r.may_be_share and (r.energy_mwh or 0.0) > most_mwh[r.unit] for r in readings):
        return [replace(r, may_be_share=False) if r.may_be_share else r for r in readings]
    return readings


class _Stamps:
    """Reads each stamp once, however many units' rows share it."""

    def __init__(self) -> None:
        self._read: dict[str | None, datetime | None] = {}

    def of(self, row: Row) -> datetime | None:
        text = row.record.text(row.headers["time"])
        if self._read.get(text) is None:
            # A logger on local time repeats an hour every autumn, and nobody is there to mend that.
            self._read[text] = row.time("time", skip_repeated=True)
        return self._read[text]


def _times_of(records: Records) -> list[datetime | None]:
    return list(map(_Stamps().of, rows_of(records, COLUMNS, required=("time",), telltales=None)))


def _take_row_problems(records: Records) -> dict[int, str]:
    """The problems with the shape of single rows, by row. Any other is one with the header."""
    of_row = re.compile(re.escape(records.name) + r", row (\d+): ")
    found = [(of_row.match(problem), problem) for problem in records.problems]
    if of_header := [problem for match, problem in found if match is None]:
        raise InputError(*of_header)
    return {int(match[1]): problem for match, problem in found if match}


def _dated(
    faults: dict[int, tuple[FaultKind, str]],
    times: dict[int, datetime],
    names: dict[int, str],
    since: datetime | None,
) -> tuple[ReadingFault, ...]:
    """An undated row takes the later stamp of its neighbours, so that in time it is forgotten."""
    rows = sorted({*faults, *times})
    beside: dict[int, list[datetime]] = {row: [] for row in faults}
    for order in (rows, rows[::-1]):
        last = None
        for row in order:
            last = times.get(row, last)
            if last and row in beside:
                beside[row].append(last)
    dated = (
        ReadingFault(kind, max(beside[row], default=None), text, names.get(row))
        for row, (kind, text) in sorted(faults.items())
    )
    return tuple(fault for fault in dated if not (since and fault.time and fault.time < since))


def _reading(row: Row, resource: Resource, time: datetime) -> UnitReading | None:
    if BAD_QUALITY.match(row.text("quality") or ""):
        row.complain("quality", f"the reading is marked {row.text('quality')!r}")
    status, power_mw = (row.text("on") or "").casefold(), row.number("power_mw")
    on = _STATUSES[status] if status in _STATUSES else row.boolean("on")
    if power_mw and status in _TAKING and resource.kind in ("storage", "trade"):
        power_mw = -abs(power_mw)
    energy_mwh, is_bare = _level(row, resource) if resource.kind == "storage" else (None, False)
    if on and energy_mwh is None:
        row.require("power_mw")
    if on is None and power_mw is None and energy_mwh is None:
        return None
    return reading_of(resource, time, row.record.row, on, power_mw, energy_mwh, is_bare)


def status_of(word: str) -> bool | None:
    """None where the meter has to tell. ValueError if the word is no status."""
    on = _STATUSES.get(word.strip().casefold(), truth(word))
    if on is None and word.strip().casefold() not in _STATUSES:
        raise ValueError(f"{word!r:.40} is neither on nor off")
    return on


def is_running(resource: Resource, on: bool | None, power_mw: float | None) -> bool:
    if resource.kind != "unit":
        return bool(on) or abs(power_mw or 0.0) > resource.noise_mw
    return (power_mw or 0.0) > max(resource.min_mw / 2, resource.noise_mw) if on is None else on


def reading_of(
    resource: Resource,
    time: datetime,
    row: int,
    status: bool | None,
    power_mw: float | None,
    energy_mwh: float | None,
    may_be_share: bool = False,
) -> UnitReading:
    on, output_mw = is_running(resource, status, power_mw), power_mw or 0.0
    return UnitReading(
        time,
        resource.name,
        on,
        (max(0.0, output_mw) if on else 0.0) if resource.kind == "unit" else output_mw,
        row,
        energy_mwh,
        has_power=power_mw is not None,
        metered_mw=output_mw if status is None else None,
        may_be_share=may_be_share,
        raw_mw=power_mw,
    )


def _level(row: Row, storage: Resource) -> tuple[float | None, bool]:
    """The level in MWh, and whether it came with no unit."""
    for column in LEVELS:
        if percentage := _PERCENTAGE.fullmatch(row.text(column) or ""):
            return float(percentage[1].replace(",", ".")) * storage.capacity_mwh / 100, False
        if (number := row.number(column)) is not None:
            if _SHARE_HEADER.search(row.headers[column]):
                return number * storage.capacity_mwh, False
            is_percent = bool(_PERCENT_HEADER.search(row.headers[column]))
            if is_percent or column == "energy_pct":
                return number * storage.capacity_mwh / 100, not is_percent
            return number, False
    return None, False


def _complain_of_range(row: Row, resource: Resource, reading: UnitReading) -> bool:
    if cause := misfit(resource, reading.on, row.number("power_mw"), reading.energy_mwh):
        row.complain(
            cause[0] if cause[0] == "power_mw" else next(filter(row.has, LEVELS)), cause[1]
        )
    return cause is not None


def misfit(
    resource: Resource, on: bool, power_mw: float | None, energy_mwh: float | None
) -> tuple[str, str] | None:
    """The quantity that the resource cannot have had, and why."""
    name, rating_mw, power_mw = resource.name, resource.rating_mw, power_mw or 0.0
    low_mw = -rating_mw if resource.kind in ("storage", "trade") else 0.0
    margin_mw = max(1.0, _IMPLAUSIBLE_SHARE * rating_mw)
    capacity_mwh, level_mwh = resource.capacity_mwh, energy_mwh or 0.0
    if not low_mw - margin_mw <= power_mw <= rating_mw + margin_mw:
        limits = f"the {low_mw:g} to {rating_mw:g} MW of {name}"
        return "power_mw", f"{power_mw:g} MW is far outside {limits}"
    # Below its minimum a unit that is called off may be starting or stopping.
    if not on and power_mw > resource.min_mw + max(1.0, resource.noise_mw):
        return "power_mw", f"{power_mw:g} MW, but the row says that {name} is off"
    if abs(level_mwh - capacity_mwh / 2) > (0.5 + _IMPLAUSIBLE_LEVEL_SHARE) * capacity_mwh:
        limits = f"the 0 to {capacity_mwh:g} MWh of {name}"
        return "energy_mwh", f"{level_mwh:g} MWh is far outside {limits}"
    return None
