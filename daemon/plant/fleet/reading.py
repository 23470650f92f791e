"""Read a fleet from any of its formats, told by content."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from pathlib import Path

from daemon.plant.fleet import case_file, pypsa, rts_gmlc, table
from daemon.plant.fleet.foreign import refuse_foreign_file, refuse_foreign_table
from daemon.plant.fleet.model import Fleet, FleetUnit, SiteTerms
from daemon.plant.pypsa import is_pypsa_folder
from daemon.plant.sheet import Doubts, UnitNames, UnusedColumn, all_headers, unread_table_warnings
from forecasts import InputError, read_file, read_records
from forecasts.errors import listed
from forecasts.tables.formats.unpack import unpack
from solver import ThermalUnit

MAX_UNITS = 20_000


def read_fleet(path: Path) -> tuple[ThermalUnit, ...]:
    """The units of a fleet file, without the config's fuel prices."""
    return load_fleet(path).units


def load_fleet(
    path: Path,
    *,
    fuels: Collection[str] | None = None,
    step_min: int = 60,
    configured: Collection[str] = (),
    has_the_grid: bool = False,
) -> Fleet:
    """Read a fleet in any format that docs/set-up/fleet.md names. InputError lists every problem.

    `fuels` are those that the config prices, and `configured` names its other plant. A MATPOWER
    case is a fleet only if it `has_the_grid` too, as it lacks most of what commitment needs.
    """
    terms = SiteTerms(None if fuels is None else UnitNames(fuels), step_min)
    if is_pypsa_folder(path):
        entries, unused, warnings = pypsa.read_units(path, terms, configured)
        no_grid = f"{path}: its lines are not planned; name it as the `file` of [network] too"
        is_alone = not has_the_grid and any(
            (path / f"{k}.csv").is_file() for k in ("lines", "links")
        )
        return _fleet(path, terms, entries, unused, [*warnings, *[no_grid] * is_alone])
    if has_the_grid and path.is_dir():
        return _fleet(path, terms, *_read_table(path / "gen.csv", terms))
    if has_the_grid:
        from daemon.plant.fleet import matpower  # Its parser takes a while to import.

        return _fleet(path, terms, *matpower.read_units(path))
    for _, content in unpack(read_file(path), str(path)):
        refuse_foreign_file(path, content)
        if case_file.is_case(content):
            return _fleet(path, terms, *case_file.read_units(path, content))
    return _fleet(path, terms, *_read_table(path, terms))


def _read_table(
    path: Path, terms: SiteTerms
) -> tuple[list[FleetUnit], tuple[UnusedColumn, ...], tuple[str, ...]]:
    records = read_records(
        path, expected=all_headers(table.COLUMNS) + all_headers(rts_gmlc.COLUMNS)
    )
    if len(records) > MAX_UNITS:
        raise InputError(f"{path}: {len(records):,} rows; the limit is {MAX_UNITS:,} units")
    refuse_foreign_table(records)
    layout = rts_gmlc if rts_gmlc.is_generator_table(records) else table
    entries, doubts = [], Doubts()
    first_rows: dict[str, int] = {}
    for row in layout.unit_rows(records, doubts):
        if name := row.text("name"):
            if name in first_rows:
                row.complain("name", f"{name!r} is also the name in row {first_rows[name]}")
            first_rows.setdefault(name, row.record.row)
        if entry := layout.read_unit(row, terms):
            entries.append(entry)
    records.raise_problems()
    unread = unread_table_warnings(records, table.COLUMNS, ("name", "min_mw", "max_mw"))
    return entries, layout.passed_over(records), (*doubts.lines(records.name), *unread)


def _fleet(
    path: Path,
    terms: SiteTerms,
    entries: list[FleetUnit],
    unused_columns: tuple[UnusedColumn, ...],
    warnings: Iterable[str],
) -> Fleet:
    if not entries:
        raise InputError(f"{path}: there is no thermal unit")
    unpriced = [
        entry.unit.name
        for entry in entries
        if entry.in_service
        and terms.priced_fuel(entry.unit.fuel)
        and not (entry.fuel_needs and entry.fuel_needs.has_curve)
    ]
    no_heat_rate = (
        f"{path}: the running costs of {listed(unpriced)} do not follow the price of their fuel, "
        "and count in no fuel use or CO2, because they have no heat_rate or fuel points"
    )
    return Fleet(
        units=tuple(
            replace(entry.unit, fuel=terms.priced_fuel(entry.unit.fuel) or entry.unit.fuel)
            for entry in entries
        ),
        fuel_needs={entry.unit.name: entry.fuel_needs for entry in entries if entry.fuel_needs},
        out_of_service=frozenset(entry.unit.name for entry in entries if not entry.in_service),
        unused_columns=unused_columns,
        warnings=(*warnings, *[no_heat_rate] * bool(unpriced)),
    )
