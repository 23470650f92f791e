"""The grid of a PyPSA folder, as its linear power flow takes it."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from daemon.plant.grid.model import Branch, GridBus, GridParts, refuse_too_many
from daemon.plant.pypsa import (
    FLEET_TABLES,
    GRID_TABLES,
    Component,
    PypsaFolder,
    is_active,
    name_of,
    number,
    size_mw,
)
from daemon.plant.sheet import Row, UnusedColumn, folded
from forecasts import InputError
from forecasts.errors import listed
from solver import Line, Link
from solver.model.series import MAX_MW

_BASE_MVA = 100
_BRANCH = ("bus0", "bus1", "active")
_LINE = (*_BRANCH, "type", "x", "s_nom", "s_nom_opt", "s_max_pu", "v_ang_max")
# PyPSA's standard types of bundled overhead line. A folder lists only those that its user added.
_OHMS_PER_KM = {
    "Al/St 240/40 2-bundle 220.0": 0.301,
    "Al/St 240/40 3-bundle 300.0": 0.265,
    "Al/St 240/40 4-bundle 380.0": 0.246,
    "Al/St 490/64 4-bundle 380.0": 0.16,
    "Al/St 560/50 4-bundle 750.0": 0.276,
    "HTLS 4-bundle 380.0": 0.26,
}


def read_parts(path: Path, *, has_the_fleet: bool) -> GridParts:
    folder = PypsaFolder(path)
    parts = GridParts(folder.warnings, folder.unused_columns)
    load_mw = _loads_mw(folder)
    with folder.components("buses", ("v_nom", "carrier", "country")) as rows:
        refuse_too_many(path, len(rows), "buses")
        rows = [row for row in rows if name_of(row) not in folder.other_buses]
        parts.buses = [(row.place, _bus(row, load_mw)) for row in rows]
        direct_current = {name_of(row) for row in rows if row.text("carrier") == "DC"}
    kv = {bus.name: min(bus.kv or 1.0, 1e9) for _, bus in parts.buses}
    ohms_per_km = _OHMS_PER_KM | {
        one.text("name") or "": one.number("x_per_length") or 0.0
        for one in folder.table("line_types")
    }
    with folder.components("lines", (*_LINE, "length", "num_parallel")) as rows:
        refuse_too_many(path, len(rows), "lines")
        untyped = []
        for row in rows:
            bus = row.text("bus0") or ""
            ohms = number(row, "r" if bus in direct_current else "x", 0.0)
            if bus not in direct_current and (per_km := ohms_per_km.get(row.text("type") or "")):
                circuits = number(row, "num_parallel", 1.0)
                ohms = per_km * number(row, "length", 0.0) / (circuits or 1.0)
            else:
                untyped.append((row, ohms))
            line = _line(row, ohms * _BASE_MVA / kv.get(bus, 1.0) ** 2)
            parts.lines.append((row.place, line))
        _check_types(folder, untyped)
    with folder.components("transformers", (*_LINE, "tap_ratio")) as rows:
        _check_types(folder, [(row, number(row, "x", 0.0)) for row in rows])
        for row in rows:
            per_unit = number(row, "x", 0.0) * number(row, "tap_ratio", 1.0)
            line = _line(row, per_unit * _BASE_MVA / (number(row, "s_nom", 0.0) or _BASE_MVA))
            parts.lines.append((row.place, _apart(line, "transformer", parts)))
    with folder.components(
        "links", (*_BRANCH, "p_nom", "p_min_pu", "p_max_pu", "efficiency")
    ) as rows:
        parts.links = [(row.place, _apart(_link(row), "link", parts)) for row in rows]
    if unbuilt := [line.name for _, line in parts.lines if line.limit_mw == 0]:
        folder.warnings.append(f"{path}: the lines {listed(unbuilt)} have no capacity, so are out")
    parts.resource_buses = dict(_resource_buses(folder))
    read = (*GRID_TABLES, *(FLEET_TABLES if has_the_fleet else ()))
    others = sorted(file for file in path.glob("*.csv") if file.stem.partition("-")[0] not in read)
    parts.unused_columns += [UnusedColumn(str(path), file.name, False) for file in others]
    folder.note_other_tables()
    return parts


def _loads_mw(folder: PypsaFolder) -> Counter[str]:
    """Each bus's mean load over the snapshots, which gives its share."""
    load_mw: Counter[str] = Counter()
    with folder.components("loads", ("bus", "p_set", "sign", "active")) as rows:
        buses = {bus.text("name") for bus in folder.table("buses")}
        for row in filter(is_active, rows):
            if (bus := row.text("bus") or "") not in buses:
                row.complain("bus", f"{bus!r} is not a bus")
            load_mw[bus] -= number(row, "sign", -1.0) * number(row, "p_set", 0.0)  # type: ignore[assignment]
    return load_mw


def _bus(row: Row, load_mw: Counter[str]) -> GridBus:
    name = name_of(row)
    return GridBus(name, load_mw[name], area=row.text("country"), kv=row.amount("v_nom"))


def _check_types(folder: PypsaFolder, impedances: list[tuple[Component, float]]) -> None:
    """In PyPSA a type overrules the impedance that stands beside it. These types are not known."""
    if typed := [(row, value) for row, value in impedances if row.text("type") and is_active(row)]:
        names = listed(name_of(row) for row, _ in typed)
        cause = f"{typed[0][0].file}: the impedance of the type of {names} is not known"
        advice = "Call n.calculate_dependent_values() and clear `type` before the export"
        if not all(value for _, value in typed):
            raise InputError(f"{cause}. {advice}")
        folder.warnings.append(f"{cause}, so the table's is taken. {advice}")


def _name_and_ends(row: Row) -> dict[str, Any]:
    columns = {"name": "name", "from_bus": "bus0", "to_bus": "bus1"}
    return {key: row.text(column) or "" for key, column in columns.items()}


def _line(row: Component, reactance: float) -> Line:
    limit_mw = size_mw(row, "s_nom") * number(row, "s_max_pu", 1.0)
    if reactance:
        angle = math.radians(number(row, "v_ang_max", math.inf))
        limit_mw = min(limit_mw, angle * _BASE_MVA / abs(reactance))
    is_out = not (is_active(row) and limit_mw)
    return Line(**_name_and_ends(row), reactance=reactance, limit_mw=limit_mw, out=is_out)


def _link(row: Component) -> Link:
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


def _resource_buses(folder: PypsaFolder) -> Iterator[tuple[str, str]]:
    for kind in ("storage_units", "generators"):
        for one in folder.table(kind):
            if (bus := one.text("bus") or "") not in folder.other_buses:
                yield folded(one.text("name") or ""), bus
