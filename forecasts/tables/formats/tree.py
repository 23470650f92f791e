"""Finding the tables in nested data: lists of records, parallel arrays and maps keyed by time."""

import json
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from forecasts.errors import HALF_WRITTEN, InputError
from forecasts.tables import limits
from forecasts.tables.cells.numbers import TypedNumber
from forecasts.tables.cells.stamps import is_dated
from forecasts.tables.cells.words import key, says, vocabulary
from forecasts.tables.formats.implied import implied_times
from forecasts.tables.table import TextColumn, TextTable

_UNIT_KEY = vocabulary("units? uom")
_LABEL_KEY = vocabulary("id height level year month day date hour")
_MAX_COORDINATES = 4  # A list of numbers this short may be a place rather than a series.
_MAX_NOTES = limits.COLUMNS.most + 200

KeyPath = tuple[str, ...]
Fields = dict[str, str]


class _Place(NamedTuple):
    """Where a node is in its document, and the fields around it."""

    path: KeyPath
    notes: list[list[str]]

    def under(self, *keys: str) -> "_Place":
        return _Place((*self.path, *keys), self.notes)


def read_json(text: str, name: str) -> Any:
    """One document, or one a line."""
    limits.TREE_BYTES.check(name, len(text))
    decoder = json.JSONDecoder(parse_float=TypedNumber, parse_int=TypedNumber, parse_constant=str)
    documents, at, text = [], len(text) - len(text.lstrip()), text.rstrip()
    try:
        while at < len(text):
            document, at = decoder.raw_decode(text, at)
            documents.append(document)
            while text[at : at + 1].isspace():
                at += 1
    except json.JSONDecodeError as error:
        hint = "" if text.endswith(("}", "]")) and error.pos < len(text) else f"; {HALF_WRITTEN}"
        raise InputError(f"{name}, line {error.lineno}: bad JSON: {error.msg}{hint}") from None
    except RecursionError:
        raise limits.NESTING.error(name) from None
    return documents[0] if len(documents) == 1 else documents


def tree_tables(root: Any, name: str) -> list[TextTable]:
    limits.check_nesting(name, _branches([root]), _branches)
    tables = []
    for table in _Finder(name).tables(root, _Place((), _notes(root, ()))):
        tables.append(table)
        limits.TABLES.check(name, len(tables))
    return tables


def stated_error(root: Any) -> str:
    """The reason in a service's error reply that was saved as a file."""
    fields = _flat(root) if isinstance(root, dict) else {}
    reasons = vocabulary("error reason message detail")
    return "; ".join(text for field, text in fields.items() if says(reasons, field) and " " in text)


def _branches(node: dict[str, Any] | list[Any]) -> list[Any]:
    children = node.values() if isinstance(node, dict) else node
    return [child for child in children if isinstance(child, dict | list)]


def _text(value: Any) -> str:
    if isinstance(value, TypedNumber):
        return value
    return "" if value is None or isinstance(value, dict | list) else str(value).strip()


def _is_time_map(node: Any) -> bool:
    return isinstance(node, dict) and bool(node) and all(map(is_dated, node))


def _flat(node: dict[str, Any], prefix: str = "") -> Fields:
    """The single values at any depth, by dotted path."""
    fields: Fields = {}
    for name, value in node.items():
        if isinstance(value, dict):
            if not _is_time_map(value):
                fields |= _flat(value, f"{prefix}{name}.")
        elif not isinstance(value, list):
            fields[prefix + name] = _text(value)
    return fields


def _notes(node: Any, path: KeyPath) -> list[list[str]]:
    fields = _flat(node) if isinstance(node, dict) and not _is_time_map(node) else {}
    return [[".".join((*path, field)), text] for field, text in fields.items()][:_MAX_NOTES]


def _record_lists(
    node: dict[str, Any], prefix: KeyPath = ()
) -> Iterator[tuple[KeyPath, list[Any]]]:
    for name, value in node.items():
        if isinstance(value, dict):
            yield from _record_lists(value, (*prefix, name))
        elif isinstance(value, list) and value:
            yield (*prefix, name), value


class _Finder:
    def __init__(self, name: str) -> None:
        self._name = name
        self._cells = 0

    def tables(self, node: Any, place: _Place) -> Iterator[TextTable]:
        if isinstance(node, dict):
            yield from self._in_object(node, place)
        elif isinstance(node, list) and node and all(isinstance(item, list) for item in node):
            yield self._from_rows(node, [], place)
        elif isinstance(node, list):
            records = [item for item in node if isinstance(item, dict)]
            yield from self._in_records([(item, {}) for item in records], place)

    def _in_object(self, node: dict[str, Any], place: _Place) -> Iterator[TextTable]:
        if _is_time_map(node) and all(isinstance(value, list) for value in node.values()):
            days = [({"date": day, "value": rows}, dict[str, str]()) for day, rows in node.items()]
            yield from self._in_records(days, place)
            return
        if _is_time_map(node):
            records = [
                {"time": time} | (_flat(v) if isinstance(v, dict) else {"value": _text(v)})
                for time, v in node.items()
            ]
            yield self._from_records(records, place)
            return
        arrays = {
            name: value
            for name, value in node.items()
            if isinstance(value, list) and value and not isinstance(value[0], dict | list)
        }
        stamps = next((a for a in arrays.values() if is_dated(_text(a[0]))), None)
        if stamps:
            yield self._from_arrays(arrays, len(stamps), place)
        elif times := implied_times(node):
            length = len(next(iter(times.values())))
            yield self._from_arrays(times | arrays, length, place)
        for name, value in node.items():
            if isinstance(value, list) and value and all(isinstance(v, list) for v in value):
                headers = next((a for a in arrays.values() if len(a) == len(value[0])), [])
                index = [stamps] if stamps and len(stamps) == len(value) else []
                rows = [[*stamp, *row] for *stamp, row in zip(*index, value, strict=True)]
                names = ["time"] * len(index) + headers if headers else []
                yield self._from_rows(rows, names, place.under(name))
            else:
                yield from self.tables(value, place.under(name))

    def _in_records(
        self, items: list[tuple[dict[str, Any], Fields]], place: _Place
    ) -> Iterator[TextTable]:
        """A list of records, then the lists inside them, whose rows inherit their fields."""
        records: list[Fields] = []
        inner: dict[KeyPath, list[tuple[dict[str, Any], Fields]]] = {}
        for number, (item, inherited) in enumerate(items, 1):
            record = inherited | _flat(item)
            records.append(record)
            self._count(len(record))
            lists = list(_record_lists(item))
            for keys, children in lists:
                if isinstance(children[0], dict):
                    handed = _labels(record, (place.path or ("item",))[-1])
                    pairs = [(child, handed) for child in children if isinstance(child, dict)]
                    inner.setdefault(keys, []).extend(pairs)
            if any(_holds_stamps(children) for _, children in lists) or implied_times(item):
                own = (*place.path, str(number))
                yield from self._in_object(item, _Place(own, _notes(item, own) + place.notes))
        if records:
            yield self._from_records(records, place)
        for keys, pairs in inner.items():
            yield from self._in_records(pairs, place.under(*keys))

    def _from_records(self, records: list[Fields], place: _Place) -> TextTable:
        headers = list(dict.fromkeys(header for record in records for header in record))
        limits.check_shape(self._name, len(records), len(headers))
        cells = {header: [record.get(header, "") for record in records] for header in headers}
        return self._table(cells, len(records), place)

    def _from_rows(self, rows: list[list[Any]], headers: list[Any], place: _Place) -> TextTable:
        if not headers and len(rows) > 1 and not any(is_dated(_text(c)) for c in rows[0]):
            headers, rows = rows[0], rows[1:]
        names = dict(enumerate(map(_text, headers)))
        records = [
            {names.get(at) or f"column {at + 1}": _text(cell) for at, cell in enumerate(row)}
            for row in rows
        ]
        return self._from_records(records, place)

    def _from_arrays(self, arrays: dict[str, list[Any]], length: int, place: _Place) -> TextTable:
        for name, values in arrays.items():
            is_series = len(values) > _MAX_COORDINATES and any(
                isinstance(v, TypedNumber) for v in values
            )
            if is_series and len(values) != length:
                field = ".".join((*place.path, name))
                raise InputError(
                    f"{self._name}: {field} has {len(values)} values for {length} times"
                )
        cells = {name: list(map(_text, a)) for name, a in arrays.items() if len(a) == length}
        return self._table(cells, length, place)

    def _table(self, cells: dict[str, list[str]], length: int, place: _Place) -> TextTable:
        limits.check_shape(self._name, length, len(cells))
        self._count(length * len(cells))
        path, notes = place
        units = [(field.split("."), text) for field, text in notes if says(_UNIT_KEY, field)]
        columns = [
            TextColumn(header, values, _endings(header), _unit(header, path, units))
            for header, values in cells.items()
        ]
        rows = range(1, length + 1)
        return TextTable(self._name, columns, rows, ".".join(path), notes, ",", row_word="record")

    def _count(self, cells: int) -> None:
        self._cells += cells
        limits.CELLS.check(self._name, self._cells // 2)


def _labels(record: Fields, prefix: str) -> Fields:
    """The fields that say what a record's inner lists are about. Its own values do not."""
    return {
        f"{prefix}.{name}": text
        for name, text in record.items()
        if not isinstance(text, TypedNumber) or says(_LABEL_KEY, name)
    }


def _holds_stamps(values: list[Any]) -> bool:
    first = values[0][0] if isinstance(values[0], list) and values[0] else values[0]
    return is_dated(_text(first))


def _endings(header: str) -> tuple[str, ...]:
    parts = header.split(".")
    return tuple(".".join(parts[at:]) for at in range(1, len(parts)))


def _unit(header: str, path: KeyPath, units: Sequence[tuple[list[str], str]]) -> str:
    """The unit stated under the column's name, else beside its list; the nearest one wins."""
    name = header.rpartition(".")[2]
    names = {name, *path[-1:]} if key(name) == "value" else {name}
    found = [
        (sum(part in ".".join(field) for part in path), text)
        for field, text in units
        if names & set(field[-2:])
        or (says(_UNIT_KEY, field[-1]) and tuple(field[:-1]) in (path, path[:-1]))
    ]
    return max(found, key=lambda match: match[0])[1] if found else ""
