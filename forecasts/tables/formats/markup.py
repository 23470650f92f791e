"""XML to tables: market documents (IEC 62325, as from ENTSO-E) by their rules, others as trees."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from typing import Any
from xml.etree.ElementTree import Element

from defusedxml import DefusedXmlException, ElementTree

from forecasts.errors import HALF_WRITTEN, InputError, quoted
from forecasts.tables import limits
from forecasts.tables.cells.numbers import TypedNumber
from forecasts.tables.cells.stamps import duration_seconds
from forecasts.tables.formats.tree import tree_tables
from forecasts.tables.table import TextColumn, TextTable

_QUANTITIES = {"A65": "load", **dict.fromkeys(("A69", "A71", "A73", "A74", "A75"), "generation")}
_PROCESSES = {"A01": "day-ahead forecast", "A16": "actual", "A40": "intraday forecast"}
_FUELS = {"B16": "solar", "B18": "wind offshore", "B19": "wind onshore"}
_UNITS = {"MAW": "MW", "KWT": "kW", "MWH": "MWh", "KWH": "kWh", "GWH": "GWh", "MTS": "m/s"}
_HELD_CURVE = "A03"
_PRICE = "price.amount"
_AUCTION = "classificationSequence_AttributeInstanceComponent.position"


def xml_tables(text: str, name: str) -> list[TextTable]:
    root = _parse(text, name)
    if not _tag(root).endswith("MarketDocument"):
        return tree_tables(_as_tree(root), name)
    if root.find(".//{*}Point") is None:
        reason = " ".join((root.findtext(".//{*}Reason/{*}text") or "no reason given").split())
        raise InputError(f"{name}: the document holds no values: {reason[:400]}")
    return [_market_table(root, name)]


def _parse(text: str, name: str) -> Element:
    limits.TREE_BYTES.check(name, len(text))
    try:
        root = ElementTree.fromstring(text.lstrip())
    except DefusedXmlException:
        raise InputError(f"{name}: declares XML entities, which are not expanded") from None
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise InputError(f"{name}: bad XML: {error}; {HALF_WRITTEN}") from None
    limits.check_nesting(name, [root], iter)
    return root


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _as_tree(element: Element) -> Any:
    text = (element.text or "").strip()
    fields: dict[str, Any] = {k: v for k, v in element.attrib.items() if not k.startswith("{")}
    if not len(element):
        return fields | {"value": text} if fields else text
    children: dict[str, list[Any]] = {}
    for child in element:
        children.setdefault(_tag(child), []).append(_as_tree(child))
    return fields | {tag: found if len(found) > 1 else found[0] for tag, found in children.items()}


def _field(element: Element, path: str) -> str:
    return (element.findtext("/".join(f"{{*}}{tag}" for tag in path.split("/"))) or "").strip()


def _market_table(root: Element, name: str) -> TextTable:
    rows: list[tuple[str, ...]] = []
    tag = next((t for t in ("quantity", _PRICE) if root.findall(f".//{{*}}Point/{{*}}{t}")), "")
    for series in root.iterfind("{*}TimeSeries"):
        unit = _field(series, f"{'price' if tag == _PRICE else 'quantity'}_Measure_Unit.name")
        unit, business = _UNITS.get(unit, unit), _field(series, "businessType")
        if tag == _PRICE:
            unit = f"{_field(series, 'currency_Unit.name')}/{unit or 'MWh'}"
            auction, market = (
                _field(series, _AUCTION),
                _field(series, "contract_MarketAgreement.type"),
            )
            business = f"{'intraday ' * (market == 'A07')}auction {auction or 1}"
        fuel = _field(series, "MktPSRType/psrType")
        areas = [(e.text or "").strip() for e in series if _tag(e).endswith("Domain.mRID")]
        labels = (" ".join(areas), _FUELS.get(fuel, fuel), business)
        holds = _field(series, "curveType") == _HELD_CURVE
        for period in series.iterfind("{*}Period"):
            for point in _points(period, tag or "quantity", holds, name, len(rows)):
                rows.append((*point, unit, *labels))
    if not tag or not rows:
        raise InputError(f"{name}: the document holds no quantities of load or wind, and no prices")
    rows = _finest(rows)
    kind = _field(root, "type")
    quantity = _QUANTITIES.get(kind, f"other quantity {kind}" if kind else "quantity")
    quantity = "price" if tag == _PRICE else quantity
    process = _PROCESSES.get(_field(root, "process.processType"), "")
    headers = ("start", "end", f"{process} {quantity}".strip(), "unit", "area", "fuel", "business")
    columns = [
        TextColumn(header, cells, ("quantity",) if header == headers[2] else ())
        for header, cells in zip(headers, zip(*rows, strict=True), strict=True)
    ]
    return TextTable(name, columns, range(1, len(rows) + 1), separator=",", row_word="point")


def _finest(rows: list[tuple[str, ...]]) -> list[tuple[str, ...]]:
    """Where a series is given at two resolutions, keep the finer wherever it is complete."""
    spans = [(datetime.fromisoformat(row[0]), datetime.fromisoformat(row[1])) for row in rows]
    lengths = sorted({end - start for start, end in spans})
    if len(lengths) == 1:
        return rows
    has_value = {(*span, row[4:]) for span, row in zip(spans, rows, strict=True) if row[2]}
    dropped = set()
    for (start, end), row in zip(spans, rows, strict=True):
        for fine in lengths[: lengths.index(end - start)]:
            times = [start + n * fine for n in range((end - start) // fine + 1)]
            parts = [(*span, row[4:]) for span in pairwise(times)]
            known = [part in has_value for part in parts]
            is_covered = all(known) if row[2] else any(known)
            dropped.update([(start, end, row[4:])] if is_covered else parts)
    return [row for span, row in zip(spans, rows, strict=True) if (*span, row[4:]) not in dropped]


def _points(
    period: Element, tag: str, holds: bool, name: str, before: int
) -> Iterator[tuple[str, str, str]]:
    """Start, end and value of each position. One left out is missing, or repeats if `holds`."""
    start, end = (_instant(_field(period, f"timeInterval/{tag}"), name) for tag in ("start", "end"))
    resolution = _field(period, "resolution")
    if not (step_s := duration_seconds(resolution)):
        raise InputError(f"{name}: the resolution {quoted(resolution)} is not in minutes or hours")
    step = timedelta(seconds=step_s)
    count = (end - start) // step
    limits.ROWS.check(name, before + count)
    values = {}
    for point in period.iterfind("{*}Point"):
        position = _field(point, "position")
        if not re.fullmatch(r"\d{1,9}", position) or not 1 <= int(position) <= count:
            where = f"the period from {start:%Y-%m-%d %H:%M}"
            raise InputError(f"{name}: position {quoted(position)} is outside {where}")
        values[int(position)] = _field(point, tag)
    value = ""
    for at in range(count):
        value = values.get(at + 1, value if holds else "")
        yield (
            (start + at * step).isoformat(),
            (start + (at + 1) * step).isoformat(),
            TypedNumber(value),
        )


def _instant(text: str, name: str) -> datetime:
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        raise InputError(f"{name}: a period's bound, {quoted(text)}, is not a time") from None
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)
