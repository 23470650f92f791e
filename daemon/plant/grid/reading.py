"""Read a grid from any of its formats, and check that its parts fit together."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import isclose
from pathlib import Path

from daemon.plant.grid import pypsa, tables
from daemon.plant.grid.model import Branch, BusNames, Grid, GridBus, GridParts, refuse_too_many
from daemon.plant.pypsa import is_pypsa_folder
from daemon.plant.sheet import UnitNames, folded
from forecasts import InputError
from forecasts.errors import listed
from solver import Line, Link, value_at
from solver.model.network import MAX_CONTINGENCY_PAIRS
from solver.model.series import MAX_MW

MAX_PROBLEMS = 50
_READERS = {"buses": tables.read_buses, "lines": tables.read_lines, "links": tables.read_links}
# What the tables are called in a folder: by us, and by RTS-GMLC.
_FILE_NAMES = {
    "buses": ("buses.csv", "bus.csv"),
    "lines": ("lines.csv", "branch.csv"),
    "links": ("links.csv", "dc_branch.csv"),
}


def read_grid(
    file: Path | None = None,
    *,
    buses: Path | None = None,
    lines: Path | None = None,
    links: Path | None = None,
    contingencies: str | Sequence[str] = (),
    zones: Sequence[str] = (),
    zones_by: str | None = None,
    has_the_fleet: bool = False,
) -> Grid:
    """The arguments are the keys of `[network]`. InputError lists every problem.

    With `has_the_fleet`, the units come from `file` too, so they are not listed as passed over.
    """
    paths = {"buses": buses, "lines": lines, "links": links}
    parts = _read_files(file, paths, has_the_fleet)
    refuse_too_many(lines or file, len(parts.lines) + len(parts.links), "lines")
    problems = list(_bus_problems(parts, buses or file))
    all_buses = tuple(bus for _, bus in parts.buses)
    if not zones and len(all_buses) > 1:
        _check_shares(parts, buses or file, problems)
    joiner = _Joiner(BusNames(all_buses), parts, problems)
    all_lines = joiner.joined([(at, _usable(line)) for at, line in parts.lines])
    guarded = _contingencies(contingencies, all_lines, problems)
    if guarded and all(
        value_at(one.emergency_mw or one.limit_mw, 0) >= MAX_MW for one in all_lines
    ):
        parts.warnings.append(
            f"{lines or file}: no line has an emergency limit, so the contingencies change "
            "nothing. A RATE_C of 0 is no limit"
        )
    grid = Grid(
        buses=all_buses,
        lines=all_lines,
        links=joiner.joined(parts.links),
        contingencies=guarded,
        zones=_zones(zones, zones_by, parts, problems),
        resource_buses=parts.resource_buses,
        unused_columns=tuple(parts.unused_columns),
        warnings=tuple(parts.warnings),
    )
    if problems:
        raise InputError(*problems[:MAX_PROBLEMS])
    return grid


def _read_files(file: Path | None, paths: dict[str, Path | None], has_the_fleet: bool) -> GridParts:
    parts, problems = GridParts(), list[str]()
    if file and is_pypsa_folder(file):
        parts = pypsa.read_parts(file, has_the_fleet=has_the_fleet)
    elif file and file.is_dir():
        for part, names in _FILE_NAMES.items():
            found = next((file / name for name in names if (file / name).is_file()), None)
            paths[part] = paths[part] or found
        if paths["buses"] is None:
            raise InputError(f"{file}: this folder has no buses.csv or bus.csv")
    elif file:
        from daemon.plant.grid import matpower  # Its parser takes a while to import.

        parts = matpower.read_parts(file, has_the_fleet=has_the_fleet)
    for part, path in paths.items():
        try:
            if path:
                _READERS[part](path, parts)
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems[:MAX_PROBLEMS])
    return parts


def _bus_problems(parts: GridParts, file: Path | None) -> Iterator[str]:
    if not parts.buses:
        yield f"{file}: there is no bus"
    seen = set()
    for place, bus in parts.buses:
        if folded(bus.name) in seen:
            yield f"{place}: the bus {bus.name!r} is there twice"
        seen.add(folded(bus.name))


def _check_shares(parts: GridParts, file: Path | None, problems: list[str]) -> None:
    total = sum(bus.load_weight for _, bus in parts.buses)
    if total <= 0:
        advice = "give a column load_share, or a [[network.zone]] for each zone"
        problems.append(f"{file}: no bus has any load; {advice}")
    elif parts.has_shares and not any(isclose(total, whole, rel_tol=0.005) for whole in (1, 100)):
        parts.warnings.append(f"{file}: the load shares add up to {total:g}, and are scaled to 1")


class _Joiner:
    """Gives lines and links the buses' own spelling, and a name if they lack one."""

    def __init__(self, buses: BusNames, parts: GridParts, problems: list[str]) -> None:
        self._buses, self._problems = buses, problems
        self._given = {folded(line.name) for _, line in parts.lines}
        self._given |= {folded(link.name) for _, link in parts.links}
        self._places: dict[str, str] = {}
        self._between: Counter[tuple[str, str]] = Counter()

    def joined(self, branches: list[tuple[str, Branch]]) -> tuple[Branch, ...]:
        joined = []
        for place, branch in branches:
            start, end = (self._bus(place, bus) for bus in (branch.from_bus, branch.to_bus))
            name = branch.name or self._new_name(start, end)
            if (first := self._places.setdefault(folded(name), place)) != place:
                self._problems.append(f"{place}: {name!r} is also the name in {first}")
            joined.append(replace(branch, name=name, from_bus=start, to_bus=end))
            self._problems += [f"{place}: {name!r} {cause}" for cause in _faults(joined[-1])]
        return tuple(joined)

    def _bus(self, place: str, written: str) -> str:
        if (name := self._buses.find(written)) is None:
            self._problems.append(f"{place}: {written!r} is not a bus")
        return name or written

    def _new_name(self, start: str, end: str) -> str:
        """`1-2`, and `1-2 (2)` for a second circuit."""
        while True:
            self._between[start, end] += 1
            count = self._between[start, end]
            name = f"{start}-{end}" + f" ({count})" * (count > 1)
            if folded(name) not in self._given:
                return name


def _usable(line: Line) -> Line:
    """A line that is out of service carries nothing, so it may lack a reactance."""
    return replace(line, reactance=1.0) if line.out and not line.reactance else line


def _faults(branch: Line | Link) -> Iterator[str]:
    if branch.from_bus == branch.to_bus:
        yield f"has both ends at the bus {branch.to_bus!r}"
    if isinstance(branch, Link):
        if value_at(branch.min_mw, 0) > value_at(branch.max_mw, 0):
            yield "has a least flow above its greatest"
        return
    if not branch.reactance:
        yield (
            "has zero reactance, so its flow is not defined. "
            "Merge its two buses, or give it a reactance far below the others"
        )
    elif not 1e-9 <= abs(branch.reactance) <= 1e9:
        yield f"has a reactance of {branch.reactance:g}, which is not between 1e-9 and 1e9"
    if min(value_at(branch.limit_mw, 0), value_at(branch.emergency_mw or 0.0, 0)) < 0:
        yield "has a negative rating"


def _contingencies(
    wanted: str | Sequence[str], lines: tuple[Line, ...], problems: list[str]
) -> tuple[str, ...]:
    if wanted == "all":
        found = [line.name for line in lines if not line.out]
    else:
        names = UnitNames(line.name for line in lines)
        found = list(dict.fromkeys(filter(None, map(names.find, wanted))))
        if unknown := [name for name in wanted if names.find(name) is None]:
            problems.append(f"network.contingencies: there is no line called {listed(unknown)}")
    if len(found) * len(lines) > MAX_CONTINGENCY_PAIRS:
        problems.append(
            f"network.contingencies: there are {len(found):,}, and the limit for a grid of "
            f"{len(lines):,} lines is {MAX_CONTINGENCY_PAIRS // len(lines):,}; list fewer"
        )
    return tuple(found)


def _zones(
    wanted: Sequence[str], by: str | None, parts: GridParts, problems: list[str]
) -> dict[str, tuple[GridBus, ...]]:
    """By the one column that holds all the names: zones, else areas, else the buses' own."""
    groupings = []
    for column in (by,) if by else ("zone", "area", "name"):
        groups: dict[str, list[GridBus]] = {}
        for _, bus in parts.buses:
            groups.setdefault(folded(getattr(bus, column) or "").removesuffix(".0"), []).append(bus)
        groupings.append({name: tuple(groups.get(folded(name), ())) for name in wanted})
    zones = max(groupings, key=lambda found: sum(map(bool, found.values())))
    if not by and groupings[0] != groupings[1] and all(all(g.values()) for g in groupings[:2]):
        (problems if parts.has_loss_zones else parts.warnings).append(
            f"network.zone: {listed(wanted)} are both zones and areas of the buses, and these "
            'differ; choose with `zones_by = "area"` or `"zone"` under [network]'
        )
    for name, members in zones.items():
        if not members:
            problems.append(f"network.zone: {name!r} is not the zone, area or name of any bus")
        elif len(members) > 1 and sum(bus.load_weight for bus in members) <= 0:
            problems.append(f"network.zone: no bus of {name!r} has a load_share")
    return zones
