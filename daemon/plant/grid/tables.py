"""Tables of buses, lines and links, under our headers or the usual others, such as RTS-GMLC's."""

import math
from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path

from daemon.plant.fleet import service
from daemon.plant.grid.model import BusNames, Draft, GridBus, refuse_too_many
from daemon.plant.sheet import Columns, Doubts, Row, all_headers, rows_of, unused_columns
from forecasts import Records, read_records
from forecasts.tables.cells.numbers import read_number
from solver import Line, Link
from solver.model.series import MAX_MW

BUS_COLUMNS: Columns = {
    "bus": ("bus id", "bus_i", "bus number", "bus no", "node", "node id", "id"),
    "name": ("bus name", "node name"),
    "load_share": ("share", "load share %", "share %", "load factor", "weight"),
    "load_mw": ("load", "MW load", "peak load", "peak MW", "demand", "demand MW", "Pd"),
    "zone": ("load zone",),
    "area": ("region",),
    "kv": ("base kV", "v_nom", "voltage kV"),
}
_ENDS = {
    "from": ("from bus", "bus from", "fbus", "f_bus", "bus0", "from node", "from zone", "source"),
    "to": ("to bus", "bus to", "tbus", "t_bus", "bus1", "to node", "to zone", "target"),
}
_BRANCH: Columns = {
    "name": ("line", "link", "branch", "UID", "id", "line name", "line id", "link name"),
    **_ENDS,
    **{name: others for name, others in service.COLUMNS.items() if name != "type"},
}
_LIMIT = ("limit", "rating", "rating MW", "rating MVA", "limit MVA", "capacity", "capacity MW")
LINE_COLUMNS: Columns = {
    **_BRANCH,
    "reactance": ("x", "x pu", "reactance pu", "br_x"),
    "reactance_ohm": ("x ohm", "x ohms", "reactance ohms", "x Ω", "reactance Ω"),
    "limit_mw": (*_LIMIT, "cont rating", "normal rating", "max MW", "max flow", "s_nom"),
    "emergency_mw": (
        *("emergency", "emergency limit", "emergency limit MW", "emergency rating"),
        *("emergency rating MW", "emergency rating MVA", "emergency MVA", "STE rating"),
    ),
    # MATPOWER's ratings, in which 0 is no limit.
    "rate_a": (),
    "rate_c": (),
}
LINK_COLUMNS: Columns = {
    **_BRANCH,
    "forward_mw": ("forward", "forward limit", "forward capacity"),
    "backward_mw": ("backward", "backward limit", "backward capacity", "reverse", "reverse MW"),
    "limit_mw": (*_LIMIT, "NTC", "NTC MW", "p_nom", "MW load"),
}
# A misread limit would be no limit at all, so such a header is refused rather than passed over.
_TELLTALES = ("limit", "rating", "mw", "mva", "capacity", "max", "emergency", "backward")
# The words of headers on voltages, losses and reliability, which the DC power flow has no use for.
_OTHER_STUDIES = """r b g pu p u ohm resistance charging length km miles circuit ckt bus sub base
mvar q qd v vm va vmax vmin mag angle shunt gs bs perm tran out rate outrate duration tr lte
substation""".split()  # noqa: SIM905


def read_buses(path: Path, draft: Draft) -> None:
    records, doubts = _read(path, BUS_COLUMNS, "buses"), Doubts()
    required = [("bus", "name", "zone", "area")]
    draft.buses = []
    for row in rows_of(records, BUS_COLUMNS, required=required, telltales=None, doubts=doubts):
        column = next(column for column in required[0] if column in row.headers)
        row.require(column)
        bus = GridBus(
            name=(row.text(column) or "").removesuffix(".0"),
            load_weight=_load_weight(row),
            zone=row.text("zone"),
            area=row.text("area"),
            label=row.text("name"),
            kv=row.amount("kv"),
        )
        draft.buses.append((_place(records, row), bus))
    _finish(
        records,
        BUS_COLUMNS,
        doubts,
        draft,
        (*_OTHER_STUDIES, "mw", "load") if _is_rts(records) else _OTHER_STUDIES,
    )
    draft.has_shares = records.find("load_share", *BUS_COLUMNS["load_share"]) is not None


def read_lines(path: Path, draft: Draft) -> None:
    records, doubts = _read(path, LINE_COLUMNS, "lines"), Doubts()
    buses = tuple(bus for _, bus in draft.buses)
    names, kv = BusNames(buses), {bus.name: bus.kv for bus in buses}
    has_limits = any(map(records.find, ("limit_mw", "rate_a", *LINE_COLUMNS["limit_mw"])))
    required = ("from", "to", ("reactance", "reactance_ohm"))
    draft.lines = []
    for row in _branch_rows(records, LINE_COLUMNS, required, doubts, is_strict=not has_limits):
        from_bus = row.text("from") or ""
        line = Line(
            name=row.text("name") or "",
            from_bus=from_bus,
            to_bus=row.text("to") or "",
            reactance=_reactance(row, kv.get(names.find(from_bus) or "")),
            limit_mw=_rating_mw(row, "limit_mw", "rate_a") or math.inf,
            emergency_mw=_rating_mw(row, "emergency_mw", "rate_c"),
            out=not service.is_in_service(row),
        )
        draft.lines.append((_place(records, row), line))
    harmless = (*_OTHER_STUDIES, "rating", "ratio") if _is_rts(records) else _OTHER_STUDIES
    _finish(records, LINE_COLUMNS, doubts, draft, harmless)


def read_links(path: Path, draft: Draft) -> None:
    records, doubts = _read(path, LINK_COLUMNS, "links"), Doubts()
    required = ("from", "to", ("forward_mw", "limit_mw"))
    draft.links = []
    for row in _branch_rows(records, LINK_COLUMNS, required, doubts, is_strict=False):
        forward_mw, backward_mw = _link_limits_mw(row)
        link = Link(
            name=row.text("name") or "",
            from_bus=row.text("from") or "",
            to_bus=row.text("to") or "",
            min_mw=0.0 - backward_mw,
            max_mw=forward_mw,
        )
        draft.links.append((_place(records, row), link))
    _finish(records, LINK_COLUMNS, doubts, draft, None if _is_rts(records) else _OTHER_STUDIES)


def _read(path: Path, columns: Columns, part: str) -> Records:
    records = read_records(path, expected=all_headers(columns))
    refuse_too_many(path, len(records), part)
    return records


def _is_rts(records: Records) -> bool:
    """Its tables have many columns for other studies, whose words could be taken for limits."""
    return bool(records.find("MW Shunt G", "Perm OutRate", "Line FOR Perm"))


def _place(records: Records, row: Row) -> str:
    return f"{records.name}, row {row.record.row}"


def _finish(
    records: Records,
    columns: Columns,
    doubts: Doubts,
    draft: Draft,
    harmless: Collection[str] | None,
) -> None:
    """With None for `harmless`, no column that is passed over matters."""
    records.raise_problems()
    draft.warnings += doubts.lines(records.name)
    for column in unused_columns(records, columns, harmless=harmless or ()):
        draft.unused_columns.append(
            replace(column, matters=column.matters and harmless is not None)
        )


def _branch_rows(
    records: Records,
    columns: Columns,
    required: Collection[str | tuple[str, ...]],
    doubts: Doubts,
    *,
    is_strict: bool,
) -> Iterator[Row]:
    telltales = _TELLTALES if is_strict else None
    for row in rows_of(records, columns, required=required, telltales=telltales, doubts=doubts):
        row.require("from", "to")
        yield row


def _load_weight(row: Row) -> float:
    if "load_share" not in row.headers:
        return row.number("load_mw") or 0.0
    if (text := row.text("load_share") or "").endswith("%"):
        try:
            return read_number(text, "comma" if "," in text else "point")[0] / 100
        except ValueError as error:
            row.complain("load_share", str(error))
            return 0.0
    return row.number("load_share") or 0.0


def _reactance(row: Row, kv: float | None) -> float:
    """Only the ratios of reactances matter, so any one base will do."""
    if "reactance" in row.headers:
        row.require("reactance")
        return row.number("reactance") or 0.0
    row.require("reactance_ohm")
    return (row.number("reactance_ohm") or 0.0) * (100 / kv**2 if kv else 1.0)


def _rating_mw(row: Row, column: str, matpower_column: str) -> float | None:
    if (row.text(column) or "").lower() in ("inf", "∞", "unlimited"):
        return math.inf
    rating_mw = row.amount(column)
    if rating_mw == 0 and service.is_in_service(row):
        advice = "leave it blank for no limit, or write 0 under in_service for a line that is out"
        row.complain(column, f"a limit of 0 can mean two things; {advice}")
    return rating_mw or row.amount(matpower_column) or None


def _link_limits_mw(row: Row) -> tuple[float, float]:
    """Forward and backward. Blank is no limit, and a table with one limit gives it both ways."""
    both_mw, forward_mw = row.amount("limit_mw"), row.amount("forward_mw")
    # Some write the backward limit as the lowest flow, which is negative.
    backward_mw = row.number("backward_mw") if "backward_mw" in row.headers else forward_mw
    if not service.is_in_service(row):
        return 0.0, 0.0
    other_mw = MAX_MW if both_mw is None else both_mw
    return (
        other_mw if forward_mw is None else forward_mw,
        other_mw if backward_mw is None else abs(backward_mw),
    )
