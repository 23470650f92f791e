"""A folder that PyPSA's `export_to_csv_folder` wrote: one table for each kind of component."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache, cached_property, partial
from itertools import pairwise
from pathlib import Path
from statistics import fmean, median

from daemon.plant.sheet import Doubts, Remarks, Row, UnusedColumn, tidy
from forecasts import InputError, Records, read_file, read_records
from forecasts.errors import listed, quoted
from forecasts.tables.layout.headed import plain_table
from forecasts.tables.reader import read_sheets
from forecasts.tables.table import CellGrid

_OWN_FILES = ("network.csv", "snapshots.csv", "generators.csv", "loads.csv")
GRID_TABLES = ("buses", "lines", "transformers", "links", "loads", "line_types")
FLEET_TABLES = ("generators", "storage_units", "snapshots", "network")
_HARMLESS_TABLES = ("carriers", "shapes", "sub_networks", "transformer_types")
_ELECTRIC = re.compile(r"|([hml]v)?([ad]c)?|.*electric(ity)?|elec|power|\w+ voltage", re.I)
# Attributes for other studies, labels and results. None of them changes how a given plant runs.
_HARMLESS = re.compile(
    r"type|carrier|control|unit|location|country|generator|sub_network|x|y|r|b|g|length|tags|color"
    r"|num_parallel|terrain_factor|v_(nom|mag.*|ang|ang_min)|q_.*|.*_pu_eff|[xrbg]_pu|build_year"
    r"|lifetime|(capital|overnight|fom)_cost|discount_rate|weight|._nom_(min|max|mod|set|extendable)"
    r"|under(ground|water.*)|geometry|substation.*|symbol|model|tap_(side|position)|efficiency"
    r"|[pq]\d*|p_(dispatch|store)|state_of_charge|spill|status|start_up|shut_down|mu_.*|.*_opt"
    r"|marginal_price|maintenance(_start|_pu|_events)?|cyclic_delay|up_time_before|note.*"
)
# The values that ask for nothing, where that is not zero.
_DEFAULTS = {"sign": ("1", "1.0"), "e_sum_max": ("inf",), "p_set": (), "state_of_charge_set": ()}
_NOTHING = ("0", "0.0", "False", "inf", "-inf")
# By snapshot, these are amounts of energy, which a median would not keep.
_AVERAGED = ("p_set", "inflow")


def is_pypsa_folder(path: Path) -> bool:
    return (path / "buses.csv").is_file() and any((path / name).is_file() for name in _OWN_FILES)


@dataclass(frozen=True, kw_only=True)
class Component(Row):
    """A row, with its values by snapshot. `is_sized` says that its table has been optimised."""

    folder: "PypsaFolder"
    kind: str
    is_sized: bool

    def number(self, column: str) -> float | None:
        """As in PyPSA, values by snapshot take the place of the static one."""
        table = f"{self.kind}-{column}"
        if not (values := self.folder.series(table, name_of(self))):
            return super().number(column)
        if len(set(values)) > 1 and self.kind != "loads":
            self.folder.changing[table].append(name_of(self))
        return fmean(values) if column in _AVERAGED else median(values)


class PypsaFolder(Remarks):
    """Reads components, and gathers what it could not take from them."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self.path = path
        self.changing: dict[str, list[str]] = defaultdict(list)
        self._grid = cache(partial(_read_grid, path))
        self._places = cache(lambda table: _places(self._grid(table)))

    @contextmanager
    def components(self, kind: str, columns: Collection[str]) -> Iterator[list[Component]]:
        """The rows of a table that stand at electric buses. InputError follows if any was bad.

        Every attribute that is neither among the `columns` nor harmless gets a warning.
        """
        path, records, doubts = self.path / f"{kind}.csv", self.table(kind), Doubts()
        if len(records) and (records.columns[0] == "scenario" or not records.find("name")):
            raise InputError(f"{path}: needs a column 'name', and no scenarios; export one of them")
        is_sized = any(
            one.text("objective") or one.text("_objective") for one in self.table("network")
        ) or any(
            one.text(f"{size}_nom_opt") not in (None, "0", "0.0")
            for one in records
            for size in "ps"
        )
        headers = {column: column for column in records.columns}
        rows = [
            Component(one, headers, doubts, str(path), folder=self, kind=kind, is_sized=is_sized)
            for one in records
        ]
        for row in rows:
            row.require("name")
        if kind != "buses":
            rows = self._electric(rows, path)
        yield rows
        records.raise_problems()
        self.warnings += doubts.lines(str(path))
        self._note_unread(kind, list(filter(is_active, rows)), ("name", *columns), headers)
        if growing := [name_of(row) for row in rows if _is_extendable(row)]:
            self.warnings.append(
                f"{path}: extendable capacity is not planned. {listed(growing)} count with their "
                "optimised size if the folder has one, and else with their present size"
            )

    def table(self, kind: str) -> Records:
        """One that the folder lacks has no rows."""
        return Records(plain_table(self._grid(kind), "name"), None)

    def series(self, table: str, name: str, *, skip: int = 0, nth: int = 0) -> list[float]:
        """A component's column, or its `nth`, in a table by snapshot. `skip` more rows head it."""
        grid, values = self._grid(table), []
        if not (places := self._places(table).get(name)):
            return []
        at = places[nth]
        for row_number, row in list(zip(grid.row_numbers, grid.rows, strict=True))[1 + skip :]:
            try:
                values += [float(cell.replace(",", ".")) for cell in row[at : at + 1] if cell]
            except ValueError:
                place = f"{grid.name}, row {row_number}, column {quoted(name)}"
                raise InputError(f"{place}: {quoted(row[at])} is not a number") from None
        return [value for value in values if value == value]

    def curve(self, table: str, name: str) -> dict[str, list[float]]:
        """A component's breakpoints in a piecewise table, by the attribute in its second row."""
        rows = self._grid(table).rows
        keys = ["".join(rows[:2][-1][at : at + 1]) for at in self._places(table).get(name, ())]
        return {key: self.series(table, name, skip=1, nth=nth) for nth, key in enumerate(keys)}

    def note_other_tables(self) -> None:
        """Warn of components and rules that no reader takes, such as stores and CO2 limits."""
        known = (*GRID_TABLES, *FLEET_TABLES, *_HARMLESS_TABLES)
        for path in sorted(self.path.glob("*.csv")):
            if path.stem in known or "-" in path.stem:
                continue
            with suppress(InputError):  # What is no table is none of PyPSA's.
                header, *rows = self._grid(path.stem).rows
                if rows and header[0] in ("name", "period", "scenario"):
                    names = listed(row[0] for row in rows)
                    self.warnings.append(f"{path}: the plan takes no account of {names}")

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
        carriers = {
            bus.text("name") or "": bus.text("carrier") or "" for bus in self.table("buses")
        }
        wired = (one for kind in ("lines", "transformers") for one in self.table(kind))
        electric = {carriers.get(one.text("bus0") or "") for one in wired}
        electric |= {word for word in carriers.values() if _ELECTRIC.fullmatch(word)}
        electric = electric or {word for word, _ in Counter(carriers.values()).most_common(1)}
        return frozenset(name for name, carrier in carriers.items() if carrier not in electric)

    def _electric(self, rows: list[Component], path: Path) -> list[Component]:
        def is_electric(row: Row) -> bool:
            return self.other_buses.isdisjoint(map(row.text, ("bus", "bus0", "bus1")))

        if others := [name_of(row) for row in rows if not is_electric(row)]:
            cause = "are not planned, as they stand at buses that carry no electricity"
            self.warnings.append(f"{path}: {listed(others)} {cause}")
        return list(filter(is_electric, rows))

    def _note_unread(
        self, kind: str, rows: list[Component], read: Collection[str], headers: Collection[str]
    ) -> None:
        path, active = self.path / f"{kind}.csv", set(map(name_of, rows))
        for header in (header for header in headers if header not in read):
            self.unused_columns.append(UnusedColumn(str(path), header, False))
            nothing = (None, *_DEFAULTS.get(header, _NOTHING))
            names = [name_of(row) for row in rows if row.text(header) not in nothing]
            if names and not _HARMLESS.fullmatch(header):
                self.warnings.append(
                    f"{path}: the plan takes no account of {header!r} for {listed(names)}. "
                    "If that is right, start that header with 'note'"
                )
        for path in sorted(self.path.glob(f"{kind}-*.csv")):
            attribute = path.stem.partition("-")[2]
            is_link_loss = kind == "links" and attribute.startswith("efficiency")
            if names := self.changing.pop(path.stem, []):
                usual = "mean" if attribute in _AVERAGED else "median"
                cause = f"change by snapshot, and are planned with their {usual}"
                self.warnings.append(f"{path}: {listed(names)} {cause}")
            elif attribute in read or (
                _HARMLESS.fullmatch(attribute.removesuffix("-pw")) and not is_link_loss
            ):
                continue
            elif names := [name for name in self._places(path.stem) if name in active]:
                self.warnings.append(f"{path}: the plan takes no account of it for {listed(names)}")


def _read_grid(folder: Path, table: str) -> CellGrid:
    path = folder / f"{table}.csv"
    sheets = read_sheets(read_file(path), str(path)) if path.is_file() else []
    grids = (sheet for sheet in sheets if isinstance(sheet, CellGrid) and sheet.rows)
    return next(grids, CellGrid(str(path), [["name"]], [1]))


def _places(grid: CellGrid) -> dict[str, list[int]]:
    """The columns of each component in a table by snapshot. The first column is the snapshot."""
    places = defaultdict(list)
    for at, header in enumerate(grid.rows[0][1:], 1):
        places[tidy(header)].append(at)
    return places


def name_of(row: Row) -> str:
    return row.text("name") or ""


def number(row: Row, column: str, default: float) -> float:
    """PyPSA leaves out a column that holds only its default, and writes `inf` for no limit."""
    if (row.text(column) or "").lower() == "inf":
        return float("inf")
    value = row.number(column)
    return default if value is None else value


def size_mw(row: Component, column: str) -> float:
    """`p_nom` or `s_nom`, or what an optimisation made of it, which may be nothing."""
    if _is_extendable(row) and row.is_sized:
        return max(0.0, number(row, f"{column}_opt", 0.0))
    fixed = number(row, f"{column}_set", 0.0) if _is_extendable(row) else 0.0
    return max(0.0, fixed or number(row, column, 0.0))


def is_active(row: Row) -> bool:
    return row.boolean("active") is not False


def _is_extendable(row: Row) -> bool:
    return any(row.boolean(f"{size}_nom_extendable") for size in "ps")
