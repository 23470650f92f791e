"""The table of points, which says what each tag, topic, register or node measures."""

import math
from dataclasses import dataclass
from pathlib import Path

from daemon.plant.resources import Resource, Resources
from daemon.plant.sheet import Columns, Row, all_headers, checked_rows, folded
from daemon.plant.telemetry import COLUMNS as TELEMETRY_COLUMNS
from daemon.plant.telemetry import LEVELS, status_of
from forecasts import LOAD, InputError, read_records

COLUMNS: Columns = {
    "point": ("tag", "topic", "register", "node", "address"),
    "resource": (),
    "quantity": (),
    "scale": ("factor", "multiplier"),
    "offset": (),
    "type": ("data type",),
    "word_order": ("words",),
}
_QUANTITIES = {
    folded(spelling): name
    for name in ("on", "power_mw", *LEVELS)
    for spelling in (name, *TELEMETRY_COLUMNS[name])
}


@dataclass(frozen=True, eq=False)
class Point:
    """`quantity` is `on`, `power_mw` or `energy_mwh`: `scale` and `offset` lead to its unit."""

    address: str
    resource: Resource
    quantity: str
    scale: float = 1.0
    offset: float = 0.0
    type: str = ""
    word_order: str = ""
    row: int = 0
    place: str = ""

    def value_of(self, raw: object) -> float | None:
        """A status is 1 or 0, or None where the meter has to tell. ValueError says why not."""
        try:
            value = float(raw) * self.scale + self.offset  # type: ignore[arg-type]
        except (TypeError, ValueError, OverflowError):
            if self.quantity == "on" and isinstance(raw, str):
                return status_of(raw)
            value = math.nan
        if self.quantity == "on" and value not in (0, 1):
            raise ValueError(f"{raw!r:.40} is neither on nor off")
        if not math.isfinite(value):
            raise ValueError(f"{raw!r:.40} is not a number")
        return value


def read_points(path: Path, resources: Resources) -> tuple[list[Point], dict[str, str]]:
    """The points, and a message for each name that is not in the site: it costs only its rows."""
    records = read_records(path, expected=all_headers(COLUMNS))
    required, telltales = ("point", "resource", "quantity"), ("scale", "order", "swap")
    points: dict[tuple[str, str], Point] = {}
    unknown, load = {}, _load_of(resources)
    for row in checked_rows(records, COLUMNS, None, required=required, telltales=telltales):
        if not (name := row.text("resource")) or not row.text("point"):
            row.require("point", "resource")
        elif (resource := load if folded(name) == LOAD else resources.find(name)) is None:
            unknown[name] = f"{row.place}: {name!r} is not in the site{resources.hint(name)}"
        elif point := _point(row, resource):
            first = points.setdefault((resource.name, point.quantity), point)
            if first is not point:
                row.complain("quantity", f"row {first.row} gives that of {resource.name} too")
    if not points:
        raise InputError(*unknown.values() or [f"{path}: there are no points"])
    return list(points.values()), unknown


def _load_of(resources: Resources) -> Resource:
    """Like a trade it may be negative, and it cannot be far more than all the plant gives."""
    return Resource(LOAD, "trade", sum(each.rating_mw for each in resources))


def _point(row: Row, resource: Resource) -> Point | None:
    quantity = _QUANTITIES.get(folded(row.text("quantity") or ""))
    known = ("power_mw", "on")[: 1 if resource.name == LOAD else 2]
    known += LEVELS * (resource.kind == "storage")
    if quantity not in known:
        row.complain("quantity", f"for {resource.name}, write one of {', '.join(known)}")
        return None
    if (scale := row.number("scale")) == 0:
        row.complain("scale", "it cannot be 0")
    factors = {"energy_pct": resource.capacity_mwh / 100, "energy_share": resource.capacity_mwh}
    factor = factors.get(quantity, 1.0)
    return Point(
        (row.record.text(row.headers["point"]) or "").strip(),
        resource,
        "energy_mwh" if quantity in LEVELS else quantity,
        factor * (scale or 1.0),
        factor * (row.number("offset") or 0.0),
        folded(row.text("type") or ""),
        folded(row.text("word_order") or ""),
        row.record.row,
        row.place,
    )
