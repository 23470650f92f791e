"""Read a fleet from any of its formats, told by content."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from daemon.plant.fleet import case_file, pypsa, rts_gmlc, table
from daemon.plant.fleet.foreign import refuse_foreign_file, refuse_foreign_table
from daemon.plant.fleet.model import Fleet, FleetUnit, SiteTerms
from daemon.plant.pypsa import is_pypsa_folder
from daemon.plant.sheet import Remarks, UnitNames, all_headers, unread_table_warnings
from forecasts import InputError, read_file, read_records
from forecasts.errors import listed
from forecasts.tables.formats.unpack import unpack

MAX_UNITS = 20_000
_BRANCHES = ("lines", "transformers", "links")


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
        members, remarks = pypsa.read_units(path, terms, configured)
        no_grid = f"{path}: its lines are not planned; name it as the `file` of [network] too"
        if not has_the_grid and any((path / f"{k}.csv").is_file() for k in _BRANCHES):
            remarks.warnings.append(no_grid)
        return _fleet(path, terms, members, remarks)
    if has_the_grid and path.is_dir():
        return _fleet(path, terms, *_read_table(path / "gen.csv", terms))
    if has_the_grid:
        from daemon.plant.fleet import matpower  # Its parser takes a while to import.

        return _fleet(path, terms, *matpower.read_units(path, configured))
    for _, content in unpack(read_file(path), str(path)):
        refuse_foreign_file(path, content)
        if case_file.is_case(content):
            return _fleet(path, terms, *case_file.read_units(path, content, step_min))
    return _fleet(path, terms, *_read_table(path, terms))


def _read_table(path: Path, terms: SiteTerms) -> tuple[list[FleetUnit], Remarks]:
    records = read_records(
        path, expected=all_headers(table.COLUMNS) + all_headers(rts_gmlc.COLUMNS)
    )
    if len(records) > MAX_UNITS:
        raise InputError(f"{path}: {len(records):,} rows; the limit is {MAX_UNITS:,} units")
    refuse_foreign_table(records)
    layout = rts_gmlc if rts_gmlc.is_generator_table(records) else table
    members, remarks = [], Remarks()
    first_rows: dict[str, int] = {}
    for row in layout.unit_rows(records, remarks):
        if name := row.text("name"):
            if name in first_rows:
                row.complain("name", f"{name!r} is also the name in row {first_rows[name]}")
            first_rows.setdefault(name, row.record.row)
        if member := layout.read_unit(row, terms):
            members.append(member)
    remarks.warnings += unread_table_warnings(records, table.COLUMNS, ("name", "min_mw", "max_mw"))
    return members, remarks


def _fleet(path: Path, terms: SiteTerms, members: list[FleetUnit], remarks: Remarks) -> Fleet:
    if not members:
        raise InputError(f"{path}: there is no thermal unit")
    unpriced = [
        member.unit.name
        for member in members
        if member.in_service
        and terms.priced_fuel(member.unit.fuel)
        and not (member.fuel_needs and member.fuel_needs.has_curve)
    ]
    no_heat_rate = (
        f"{path}: the running costs of {listed(unpriced)} do not follow the price of their fuel, "
        "and count in no fuel use or CO2, because they have no heat_rate or fuel points"
    )
    return Fleet(
        units=tuple(
            replace(member.unit, fuel=terms.priced_fuel(member.unit.fuel) or member.unit.fuel)
            for member in members
        ),
        fuel_needs={member.unit.name: member.fuel_needs for member in members if member.fuel_needs},
        groups={member.unit.name: member.groups for member in members if member.groups},
        out_of_service=frozenset(member.unit.name for member in members if not member.in_service),
        without_output=frozenset(member.unit.name for member in members if not member.has_output),
        without_min_down=frozenset(each.unit.name for each in members if not each.has_min_down),
        unused_columns=tuple(remarks.unused_columns),
        warnings=(*remarks.warnings, *[no_heat_rate] * bool(unpriced)),
    )
