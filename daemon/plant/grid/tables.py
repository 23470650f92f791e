"""Tables of buses, lines and links, under our headers or the usual others, such as RTS-GMLC's."""

import math
from dataclasses import replace
from pathlib import Path

from daemon.plant.grid.columns import BusInput, LineInput, LinkInput
from daemon.plant.grid.model import BusNames, GridBus, GridParts, emergency_mw, refuse_too_many
from daemon.plant.sheet import Columns, all_headers, checked_rows
from daemon.plant.spelling import words
from forecasts import Records, read_records
from forecasts.errors import listed
from solver import Line, Link
from solver.model.series import MAX_MW

BUS_COLUMNS, LINE_COLUMNS, LINK_COLUMNS = (m.columns() for m in (BusInput, LineInput, LinkInput))
# A misread limit would be no limit at all, so such a header is refused rather than passed over.
_TELLTALES = ("limit", "rating", "mw", "mva", "capacity", "max", "emergency", "backward")
# The words of headers on voltages, losses and reliability, which the DC power flow has no use for.
_OTHER_STUDIES = """r b g pu p u ohm resistance charging length km miles circuit ckt bus sub base
mvar q qd v vm va vmax vmin mag angle shunt gs bs perm tran out rate outrate duration tr lte
substation""".split()  # noqa: SIM905


def read_buses(path: Path, parts: GridParts) -> None:
    records = _read(path, BUS_COLUMNS, "buses")
    required = [("bus", "name", "zone", "area")]
    parts.buses = []
    harmless = (*_OTHER_STUDIES, "mw", "load") if _is_rts(records) else _OTHER_STUDIES
    for row in checked_rows(records, BUS_COLUMNS, parts, required=required, harmless=harmless):
        column = next(column for column in required[0] if column in row.headers)
        row.require(column)
        if bus := BusInput.from_row(row):
            name = (getattr(bus, column) or "").removesuffix(".0")
            weight = bus.load_share if "load_share" in row.headers else bus.load_mw
            found = GridBus(name, weight, bus.zone, bus.area, bus.name, bus.kv)
            parts.buses.append((row.place, found))
    parts.has_shares = records.find("load_share", *BUS_COLUMNS["load_share"]) is not None


def read_lines(path: Path, parts: GridParts) -> None:
    records = _read(path, LINE_COLUMNS, "lines")
    buses = tuple(bus for _, bus in parts.buses)
    names, kv = BusNames(buses), {bus.name: bus.kv for bus in buses}
    has_limits = any(map(records.find, ("limit_mw", "rate_a", *LINE_COLUMNS["limit_mw"])))
    required = ("from", "to", ("reactance", "reactance_ohm"))
    parts.lines = []
    telltales = None if has_limits else _TELLTALES
    harmless = (*_OTHER_STUDIES, "rating", "ratio") if _is_rts(records) else _OTHER_STUDIES
    for row in checked_rows(
        records, LINE_COLUMNS, parts, required=required, telltales=telltales, harmless=harmless
    ):
        row.require("reactance" if "reactance" in row.headers else "reactance_ohm")
        if (given := LineInput.from_row(row)) is None:
            continue
        from_kv = kv.get(names.find(given.from_bus) or "")
        from_ohms = (given.reactance_ohm or 0.0) * (100 / from_kv**2 if from_kv else 1.0)
        limit_mw = given.limit_mw or given.rate_a or math.inf
        line = Line(
            **given.name_and_ends,
            reactance=from_ohms if given.reactance is None else given.reactance,
            limit_mw=limit_mw,
            emergency_mw=given.emergency_mw or emergency_mw(given.rate_c, limit_mw),
            out=not given.in_service,
        )
        parts.lines.append((row.place, line))


def read_links(path: Path, parts: GridParts) -> None:
    records = _read(path, LINK_COLUMNS, "links")
    required = ("from", "to", ("forward_mw", "limit_mw"))
    parts.links = []
    every_word = [word for header in records.columns for word in words(header)]
    harmless = every_word if _is_rts(records) else _OTHER_STUDIES
    for row in checked_rows(records, LINK_COLUMNS, parts, required=required, harmless=harmless):
        if given := LinkInput.from_row(row):
            forward_mw, backward_mw = _link_limits_mw(given, "backward_mw" in row.headers)
            link = Link(**given.name_and_ends, min_mw=0.0 - backward_mw, max_mw=forward_mw)
            parts.links.append((row.place, link))
    if not records.find("backward_mw", *LINK_COLUMNS["backward_mw"]):
        _part_directions(parts, path, is_ntc=any(word == "ntc" for word in every_word))


def _part_directions(parts: GridParts, path: Path, *, is_ntc: bool) -> None:
    """A table of NTC values has a row for each direction. In another, they may be two cables."""
    names = BusNames(tuple(bus for _, bus in parts.buses))
    ends = [(names.find(link.from_bus), names.find(link.to_bus)) for _, link in parts.links]
    backward = {pair[::-1] for pair in ends}
    opposed = [at for at, pair in enumerate(ends) if pair in backward]
    if is_ntc:
        for at in opposed:
            place, link = parts.links[at]
            parts.links[at] = place, replace(link, min_mw=0.0)
    elif opposed:
        parts.warnings.append(
            f"{path}: the opposed rows {listed('{}-{}'.format(*ends[at]) for at in opposed)} each "
            "carry power both ways. Add a column backward_mw, with 0 if a row is one direction"
        )


def _read(path: Path, columns: Columns, part: str) -> Records:
    records = read_records(path, expected=all_headers(columns))
    refuse_too_many(path, len(records), part)
    return records


def _is_rts(records: Records) -> bool:
    """Its tables have many columns for other studies, whose words could be taken for limits."""
    return bool(records.find("MW Shunt G", "Perm OutRate", "Line FOR Perm"))


def _link_limits_mw(link: LinkInput, has_backward: bool) -> tuple[float, float]:
    """Forward and backward. Blank is no limit, and a table with one limit gives it both ways."""
    if not link.in_service:
        return 0.0, 0.0
    both_mw = MAX_MW if link.limit_mw is None else link.limit_mw
    forward_mw = both_mw if link.forward_mw is None else link.forward_mw
    if not has_backward:
        return forward_mw, forward_mw
    return forward_mw, both_mw if link.backward_mw is None else abs(link.backward_mw)
