"""The grid of a PyPSA folder, as its linear power flow takes it."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from daemon.plant.grid.model import Branch, GridBus, GridParts, refuse_too_many
from daemon.plant.pypsa import PypsaFolder, is_active, name_of, number, size_mw
from daemon.plant.sheet import Row, UnusedColumn, folded
from forecasts import read_records
from forecasts.errors import listed
from solver import Line, Link
from solver.model.series import MAX_MW

_BASE_MVA = 100
_BRANCH = ("bus0", "bus1", "active")
_LINE = (*_BRANCH, "x", "s_nom", "s_max_pu")
_GRID_FILES = ("buses", "lines", "transformers", "links", "loads", "loads-p_set")
_FLEET_FILES = ("generators", "storage_units", "snapshots", "network")
# Components and rules that change an optimisation, and that nothing here stands for.
_UNPLANNED_FILES = ("stores", "global_constraints", "shunt_impedances", "processes")
# Input by snapshot, which differs from the static value that is taken in its place.
_CHANGING = ("s_max_pu", "p_min_pu", "marginal_cost", "inflow", "state_of_charge_set", "p_max_pu")


def read_parts(path: Path, *, has_the_fleet: bool) -> GridParts:
    folder = PypsaFolder(path)
    parts = GridParts(folder.warnings, folder.unused_columns)
    load_mw = _loads_mw(folder)
    with folder.components("buses", ("v_nom", "carrier", "country")) as rows:
        refuse_too_many(path, len(rows), "buses")
        rows = [row for row in rows if name_of(row) not in folder.other_buses]
        parts.buses = [(row.place, _bus(row, load_mw)) for row in rows]
        direct_current = {name_of(row) for row in rows if row.text("carrier") == "DC"}
    kv = {bus.name: bus.kv or 1.0 for _, bus in parts.buses}
    with folder.components("lines", _LINE) as rows:
        refuse_too_many(path, len(rows), "lines")
        for row in rows:
            bus = row.text("bus0") or ""
            ohms = _impedance(row, "r" if bus in direct_current else "x")
            line = _line(row, ohms * _BASE_MVA / kv.get(bus, 1.0) ** 2)
            parts.lines.append((row.place, line))
    with folder.components("transformers", (*_LINE, "tap_ratio")) as rows:
        for row in rows:
            per_unit = _impedance(row, "x") * number(row, "tap_ratio", 1.0)
            line = _line(row, per_unit * _BASE_MVA / (number(row, "s_nom", 0.0) or _BASE_MVA))
            parts.lines.append((row.place, _apart(line, "transformer", parts)))
    with folder.components(
        "links", (*_BRANCH, "p_nom", "p_min_pu", "p_max_pu", "efficiency")
    ) as rows:
        parts.links = [(row.place, _apart(_link(row), "link", parts)) for row in rows]
    if unbuilt := [line.name for _, line in parts.lines if line.limit_mw == 0]:
        folder.warnings.append(f"{path}: the lines {listed(unbuilt)} have no capacity, so are out")
    parts.resource_buses = dict(_generator_buses(path))
    _note_other_files(path, parts, has_the_fleet)
    return parts


def _loads_mw(folder: PypsaFolder) -> Counter[str]:
    """Each bus's mean load over the snapshots, which gives its share."""
    means_mw = folder.series_means("loads-p_set")
    load_mw: Counter[str] = Counter()
    with folder.components("loads", ("bus", "p_set", "active")) as rows:
        buses = {
            bus.text("name") for bus in read_records(folder.path / "buses.csv", expected=["name"])
        }
        for row in filter(is_active, rows):
            if (bus := row.text("bus") or "") not in buses:
                row.complain("bus", f"{bus!r} is not a bus")
            load_mw[bus] += means_mw.get(name_of(row), number(row, "p_set", 0.0))  # type: ignore[assignment]
    return load_mw


def _bus(row: Row, load_mw: Counter[str]) -> GridBus:
    name = name_of(row)
    return GridBus(name, load_mw[name], area=row.text("country"), kv=row.amount("v_nom"))


def _impedance(row: Row, column: str) -> float:
    value = number(row, column, 0.0)
    if not value and row.text("type"):
        advice = "call n.calculate_dependent_values() before the export"
        row.complain(column, f"is left to the standard type {row.text('type')!r}; {advice}")
    return value


def _name_and_ends(row: Row) -> dict[str, Any]:
    columns = {"name": "name", "from_bus": "bus0", "to_bus": "bus1"}
    return {key: row.text(column) or "" for key, column in columns.items()}


def _line(row: Row, reactance: float) -> Line:
    limit_mw = size_mw(row, "s_nom") * number(row, "s_max_pu", 1.0)
    is_out = not (is_active(row) and limit_mw)
    return Line(**_name_and_ends(row), reactance=reactance, limit_mw=limit_mw, out=is_out)


def _link(row: Row) -> Link:
    if number(row, "efficiency", 1.0) != 1:
        row.warn("efficiency", "a link is planned without losses")
    rating_mw = min(size_mw(row, "p_nom"), MAX_MW) if is_active(row) else 0.0
    return Link(
        **_name_and_ends(row),
        min_mw=rating_mw * number(row, "p_min_pu", 0.0),
        max_mw=rating_mw * number(row, "p_max_pu", 1.0),
    )


def _apart(branch: Branch, kind: str, parts: GridParts) -> Branch:
    """PyPSA lets a line and a link share a name, but an outage has to tell them apart."""
    is_taken = any(line.name == branch.name for _, line in parts.lines)
    return replace(branch, name=f"{kind} {branch.name}") if is_taken else branch


def _generator_buses(path: Path) -> Iterator[tuple[str, str]]:
    with PypsaFolder(path).components("generators", ()) as rows:
        yield from ((folded(name_of(row)), row.text("bus") or "") for row in rows)


def _note_other_files(path: Path, parts: GridParts, has_the_fleet: bool) -> None:
    read = (*_GRID_FILES, *(_FLEET_FILES if has_the_fleet else ()))
    others = sorted(file.stem for file in path.glob("*.csv") if file.stem not in read)
    parts.unused_columns += [UnusedColumn(str(path), f"{name}.csv", False) for name in others]
    unplanned = [
        f"{name}.csv"
        for name in others
        if name in _UNPLANNED_FILES
        or (name.partition("-")[0] in read and name.partition("-")[2] in _CHANGING)
    ]
    if unplanned:
        parts.warnings.append(f"{path}: the plan takes no account of {listed(unplanned)}")
