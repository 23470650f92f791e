"""A folder that PyPSA's `export_to_csv_folder` wrote: one table for each kind of component."""

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from statistics import fmean, median

from daemon.plant.sheet import Doubts, Remarks, Row, UnusedColumn
from forecasts import InputError, Records, read_records
from forecasts.errors import listed

_OWN_FILES = ("network.csv", "snapshots.csv", "generators.csv", "loads.csv")
_ELECTRIC = re.compile(r"|ac|dc|.*electricity|low voltage", re.I)
# Columns for other studies, labels and results. None of them changes how a given plant runs.
_HARMLESS = re.compile(
    r"type|carrier|control|unit|location|country|generator|sub_network|x|y|r|b|g|length|tags|color"
    r"|num_parallel|terrain_factor|v_(nom|mag|ang).*|q_.*|.*_pu_eff|[xrbg]_pu|build_year|lifetime"
    r"|(capital|overnight|fom)_cost|discount_rate|weight|._nom_(min|max|mod|set|opt|extendable)"
    r"|under(ground|water.*)|geometry|substation.*|symbol|model|tap_(side|position)|efficiency"
)


def is_pypsa_folder(path: Path) -> bool:
    return (path / "buses.csv").is_file() and any((path / name).is_file() for name in _OWN_FILES)


class PypsaFolder(Remarks):
    """Reads components, and gathers what it could not take from them."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self.path = path

    @contextmanager
    def components(self, kind: str, columns: Collection[str]) -> Iterator[list[Row]]:
        """The rows of a table that stand at electric buses. InputError follows if any was bad."""
        path = self.path / f"{kind}.csv"
        if not path.is_file():
            yield []
            return
        records, doubts = _read(path), Doubts()
        rows = [
            Row(record, {c: c for c in records.columns}, doubts, str(path)) for record in records
        ]
        for row in rows:
            row.require("name")
        if kind != "buses":
            rows = self._electric(rows, path)
        yield rows
        records.raise_problems()
        self.warnings += doubts.lines(str(path))
        self.unused_columns += [
            UnusedColumn(str(path), header, _matters(header, rows))
            for header in records.columns
            if header not in ("name", *columns)
        ]
        if growing := [name_of(row) for row in rows if _is_extendable(row)]:
            self.warnings.append(
                f"{path}: extendable capacity is not planned. {listed(growing)} count with their "
                "optimised size if the folder has one, and else with their present size"
            )

    def series_names(self, table: str) -> tuple[str, ...]:
        """The components that have a column in a table of values by snapshot."""
        records = self._series(table)
        return records.columns if records else ()

    def series_means(self, table: str) -> dict[str, float]:
        if not (records := self._series(table)):
            return {}
        means = {
            name: fmean(record.number(name) or 0.0 for record in records)
            for name in records.columns
            if name not in ("snapshot", "name", "period", "timestep")
        }
        records.raise_problems()
        return means

    @cached_property
    def snapshot_h(self) -> float:
        """Times and ramps are given in snapshots. Undated ones are taken as hours."""
        path = self.path / "snapshots.csv"
        try:
            records = read_records(path, expected=("snapshot", "timestep", "name"), timezone="UTC")
        except InputError:
            return 1.0
        column = records.find("snapshot", "timestep", "name") or ""
        times = [
            time for _, row in zip(range(50), records, strict=False) if (time := row.time(column))
        ]
        waits_h = [(b - a).total_seconds() / 3600 for a, b in pairwise(times) if b > a]
        return median(waits_h) if waits_h else 1.0

    @cached_property
    def other_buses(self) -> frozenset[str]:
        """Those that carry heat, hydrogen or a fuel."""
        buses = _read(self.path / "buses.csv")
        return frozenset(
            bus.text("name") or ""
            for bus in buses
            if not _ELECTRIC.fullmatch(bus.text("carrier") or "")
        )

    def _electric(self, rows: list[Row], path: Path) -> list[Row]:
        def is_electric(row: Row) -> bool:
            return self.other_buses.isdisjoint(map(row.text, ("bus", "bus0", "bus1")))

        if others := [name_of(row) for row in rows if not is_electric(row)]:
            cause = "are not planned, as they stand at buses that carry no electricity"
            self.warnings.append(f"{path}: {listed(others)} {cause}")
        return list(filter(is_electric, rows))

    def _series(self, table: str) -> Records | None:
        """Its header holds nothing but names of components."""
        path = self.path / f"{table}.csv"
        if not path.is_file():
            return None
        components = _read(self.path / f"{table.partition('-')[0]}.csv")
        return read_records(path, expected=[row.text("name") or "" for row in components])


def name_of(row: Row) -> str:
    return row.text("name") or ""


def number(row: Row, column: str, default: float) -> float:
    """PyPSA leaves out a column that holds only its default, and writes `inf` for no limit."""
    if (row.text(column) or "").lower() == "inf":
        return float("inf")
    value = row.number(column)
    return default if value is None else value


def size_mw(row: Row, column: str) -> float:
    """`p_nom` or `s_nom`, or what an optimisation made of it."""
    optimised = number(row, f"{column}_opt", 0.0) if _is_extendable(row) else 0.0
    return max(0.0, optimised or number(row, column, 0.0))


def is_active(row: Row) -> bool:
    return row.boolean("active") is not False


def _read(path: Path) -> Records:
    return read_records(path, expected=("name",))


def _is_extendable(row: Row) -> bool:
    return any(row.boolean(f"{size}_nom_extendable") for size in "ps")


def _matters(header: str, rows: list[Row]) -> bool:
    if _HARMLESS.fullmatch(header) or header.startswith("note"):
        return False
    return any(row.text(header) not in (None, "0", "0.0", "False", "inf", "-inf") for row in rows)
