"""Read a table by our own column names, whichever of their spellings the file uses."""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial
from typing import TypeVar

from daemon.plant.spelling import meant, words
from forecasts import InputError, Record, Records, is_missing
from forecasts.errors import listed

Value = TypeVar("Value")
Columns = Mapping[str, tuple[str, ...]]
"""Each of our names for a column, with the other headers that mean the same."""

UNIT_HEADERS = ("unit name", "unit id", "generator", "generator name", "gen", "GEN UID", "id")
BUS_HEADERS = ("bus id", "bus name", "node")

_REMARKS = ("note", "comment", "remark")
_TO_IGNORE = "start its header with 'note' to have it passed over"
_ROWS_NAMED = 5
# A header made of these words alone describes a row, and cannot change a plan.
_DESCRIPTIVE = frozenset(
    """owner operator company site station plant location address city town county country
    region area zone latitude longitude lat lon lng x y description label long short full display
    name id uid code number no nr ref reference ticket tag serial eic index row unnamed group
    manufacturer make model type technology tech category class kind unit generator gen color
    colour contact phone email author user source url created updated modified by at year built
    vintage voltage kv""".split()  # noqa: SIM905
)
# Several columns may label a row, and the likeliest is taken.
_LABELS = ("name", "unit", "reason", "fuel", "bus", "type")
_NAMES = (*_LABELS, "from", "to", "zone", "area")
_WITH_UNIT = re.compile(r"(.+)[(\[]([^()\[\]]+)[)\]]")
_MONEY = r"([$€£¥]|(?-i:[A-Z]{3}))"
_YES_OR_NO = r"0/1|1/0|y/n|yes/no|on/off|true/false"
_FUEL = r"(MMBTU|MBTU|[GM]J|MWh(_?th)?|th|therms?|t|tonnes?|kg|l|litres?|liters?|gal|N?m[³3]|bbl)"
# By a word in our name for the column. The first word that fits counts.
_UNITS = {
    "price": rf"{_MONEY}/{_FUEL}",
    "heat": _FUEL + "/MWh(_?el?)?",
    "fuel": _FUEL + "(/(h|hr|start))?",
    "inertia": "MW[·.*-]?s|MJ",
    "variable": _MONEY + "/MWh",
    "quadratic": _MONEY + r"/(MW[²2]/?h|MWh[²2]|MW\^2/?h)",
    "linear": _MONEY + "/MWh",
    "cost": _MONEY + "(/(h|hr|start))?",
    "ramp": "MW(/(h|hr|hour))?",
    "mw": "MW",
    "mwh": "MWh",
    "h": "h|hrs?|hours?",
}


def all_headers(columns: Columns) -> list[str]:
    """Every header that stands for one of the columns, our own names first."""
    return [*columns, *(header for others in columns.values() for header in others)]


@dataclass(frozen=True)
class UnusedColumn:
    """A column that was passed over. One that `matters` may have been meant to change the plan."""

    file: str
    header: str
    matters: bool


@dataclass
class Remarks:
    """Gathers what the readers passed over or had doubts about, without stopping the run."""

    warnings: list[str] = field(default_factory=list)
    unused_columns: list[UnusedColumn] = field(default_factory=list)


class Doubts:
    """Cells that do not stop a run but deserve a warning, gathered by column and cause."""

    def __init__(self) -> None:
        self._rows: dict[tuple[str, str], list[int]] = {}

    def add(self, row: int, header: str, cause: str) -> None:
        self._rows.setdefault((header, cause), []).append(row)

    def lines(self, file: str) -> tuple[str, ...]:
        return tuple(
            f"{file}, {_some_rows(rows)}, column {header!r}: {cause}"
            for (header, cause), rows in self._rows.items()
        )


def _some_rows(rows: list[int]) -> str:
    more = f" and {len(rows) - _ROWS_NAMED} more" if len(rows) > _ROWS_NAMED else ""
    return f"row{'s' * (len(rows) > 1)} {', '.join(map(str, rows[:_ROWS_NAMED]))}{more}"


@dataclass(frozen=True)
class Row:
    """A cell that is blank, absent or bad reads as None. A bad one is reported, and `faulty`."""

    record: Record
    headers: Mapping[str, str]
    doubts: Doubts = field(default_factory=Doubts)
    file: str = ""
    faulty: set[str] = field(default_factory=set)

    @property
    def place(self) -> str:
        return f"{self.file}, row {self.record.row}"

    def has(self, column: str) -> bool:
        """Whether a cell is filled. `NA` is a name in a column of names, and elsewhere a blank."""
        text = self.text(column)
        return text is not None and (column in _NAMES or not is_missing(text))

    def text(self, column: str) -> str | None:
        """State is kept by name, so a change that cannot be seen must not make a new one."""
        text = self.record.text(self.headers[column]) if column in self.headers else None
        return tidy(text) if text else None

    def names(self, column: str) -> tuple[str, ...] | None:
        """A list in one cell, parted by semicolons or commas."""
        return (
            tuple(filter(None, map(str.strip, re.split("[;,]", self.text(column) or "")))) or None
        )

    def number(self, column: str) -> float | None:
        return self._read(column, self.record.number)

    def amount(self, column: str) -> float | None:
        """A number that cannot be negative."""
        number = self.number(column)
        if number is not None and number < 0:
            self.complain(column, f"{number:g} is negative")
            return None
        return number

    def boolean(self, column: str) -> bool | None:
        return self._read(column, self.record.boolean)

    def time(self, column: str, *, skip_repeated: bool = False) -> datetime | None:
        return self._read(column, partial(self.record.time, skip_repeated=skip_repeated))

    def require(self, *columns: str) -> None:
        for column in columns:
            if not self.has(column):
                self.complain(column, "a value is needed")

    def complain(self, column: str, cause: str) -> None:
        self.faulty.add(column)
        self.record.complain(self.headers.get(column, column), cause)

    def warn(self, column: str, cause: str) -> None:
        self.doubts.add(self.record.row, self.headers.get(column, column), cause)

    def _read(self, column: str, read: Callable[[str], Value | None]) -> Value | None:
        is_new = column in self.headers and column not in self.faulty
        value = read(self.headers[column]) if is_new else None
        if value is None and self.has(column):
            self.faulty.add(column)
        return value


def rows_of(
    records: Records,
    columns: Columns,
    *,
    required: Collection[str | tuple[str, ...]],
    telltales: Collection[str] | None,
    doubts: Doubts | None = None,
) -> Iterator[Row]:
    """Check the header, then give the rows. Problems gather in `records`, warnings in `doubts`.

    Of a tuple in `required`, any one column will do.

    A column that we do not know is passed over, unless it looks like one of ours or holds one of
    the `telltales` words: to ignore a misspelt limit would give a wrong plan that looks right.
    With None for `telltales`, every unknown column is passed over. `unused_columns` lists them.
    """
    matches = _matching_headers(records, columns)
    headers = {name: found[0] for name, found in matches.items()}
    records.problems += [
        f"{records.name}: columns {found[0]!r} and {found[1]!r} both give {name}; keep one"
        for name, found in matches.items()
        if len(found) > 1 and name not in _LABELS
    ]
    known = {header for found in matches.values() for header in found}
    unused = {name: others for name, others in columns.items() if name not in headers}
    for header in records.columns:
        if telltales and header not in known and (advice := _advice(header, unused, telltales)):
            records.problems.append(f"{records.name}, column {header!r}: not known; {advice}")
    choices = [(need,) if isinstance(need, str) else need for need in required]
    if missing := [" or ".join(map(repr, c)) for c in choices if headers.keys().isdisjoint(c)]:
        lacks = (f"{records.name}: there is no column {names}" for names in missing)
        raise InputError(*records.problems, *lacks)
    return (Row(record, headers, doubts or Doubts(), records.name) for record in records)


def checked_rows(
    records: Records,
    columns: Columns,
    remarks: Remarks | None,
    *,
    required: Collection[str | tuple[str, ...]],
    telltales: Collection[str] | None = None,
    harmless: Collection[str] = (),
) -> Iterator[Row]:
    """As `rows_of`. After the last row, problems are raised, or else `remarks` are added to."""
    doubts = Doubts()
    yield from rows_of(records, columns, required=required, telltales=telltales, doubts=doubts)
    records.raise_problems()
    if remarks:
        # A row's type is looked at for a warning, and is no part of the plan.
        planned = {name: others for name, others in columns.items() if name != "type"}
        remarks.warnings += doubts.lines(records.name)
        remarks.unused_columns += unused_columns(records, planned, harmless=harmless)


def unused_columns(
    records: Records, columns: Columns, *, harmless: Collection[str] = ()
) -> tuple[UnusedColumn, ...]:
    """Every column that `rows_of` passes over.

    Nobody can list all the words for a limit or a status. So a column matters unless it is empty,
    a note, or headed by words that only describe a row. `harmless` adds to those words.
    """
    used = {header for found in _matching_headers(records, columns).values() for header in found}

    def matters(header: str) -> bool:
        if is_descriptive(header, harmless):
            return False
        return any(not is_missing(record.text(header) or "") for record in records)

    return tuple(
        UnusedColumn(records.name, header, matters(header))
        for header in records.columns
        if header not in used
    )


def unread_table_warnings(
    records: Records, columns: Columns, required: Collection[str]
) -> Iterator[str]:
    """One table of a file is read. Say so if another sheet or list holds rows of the same kind."""
    for title, rival in records.rivals().items():
        is_alike = _matching_headers(rival, columns).keys() >= set(required)
        if is_alike and len(rival) and not _is_remark(title):
            yield (
                f"{records.name}: the rows of {title!r} are passed over. Move them to the table "
                "that is read, or start that title with 'note'"
            )


def is_descriptive(header: str, harmless: Collection[str] = ()) -> bool:
    others = set(words(header)).difference(_DESCRIPTIVE, harmless)
    return _is_remark(header) or all(map(str.isdecimal, others))


def unused_column_warnings(unused: Iterable[UnusedColumn]) -> tuple[str, ...]:
    """One line for each file that has passed-over columns that matter."""
    headers: dict[str, list[str]] = {}
    for column in unused:
        if column.matters:
            headers.setdefault(column.file, []).append(column.header)
    return tuple(
        f"{file}: the plan takes no account of {listed(names)}. "
        "If that is right, start each such header with 'note'"
        for file, names in headers.items()
    )


def _matching_headers(records: Records, columns: Columns) -> dict[str, list[str]]:
    """The file's headers for each of our columns that it has, the likeliest first."""
    matches = {
        name: list(dict.fromkeys(filter(None, map(records.find, (name, *others)))))
        for name, others in columns.items()
    }
    taken = {header for found in matches.values() for header in found}
    names = {"".join(words(h)): name for name, others in columns.items() for h in (name, *others)}
    for header in records.columns:
        if header not in taken and (parts := _WITH_UNIT.fullmatch(header[:200])):
            name = names.get("".join(words(parts[1])))
            if name and name not in _LABELS and _is_unit_of(name, parts[2]):
                matches[name].append(header)
    return {name: found for name, found in matches.items() if found}


def _is_unit_of(column: str, unit: str) -> bool:
    """Whether a header's brackets hold the unit that we take anyway, as in `Start cost (EUR)`."""
    parts = column.split("_")
    pattern = next((pattern for word, pattern in _UNITS.items() if word in parts), _YES_OR_NO)
    return bool(re.fullmatch(pattern, "".join(unit.split()), re.IGNORECASE))


def _advice(header: str, unused: Columns, telltales: Collection[str]) -> str | None:
    if _is_remark(header):
        return None
    names = {h: name for name, others in unused.items() for h in (name, *others)}
    if (spelling := meant(header, names)) and names[spelling] not in _LABELS:
        return f"did you mean {names[spelling]!r}? If not, {_TO_IGNORE}"
    is_telltale = any(word in telltales for word in words(header))
    return f"rename it, or {_TO_IGNORE}" if is_telltale else None


def _is_remark(header: str) -> bool:
    return "".join(words(header)[:1]).startswith(_REMARKS)


class UnitNames:
    """Finds the fleet's own spelling of a name, whatever its case and spacing."""

    def __init__(self, names: Iterable[str]) -> None:
        self._exact = set(names)
        spellings: dict[str, list[str]] = {}
        for name in self._exact:
            spellings.setdefault(folded(name), []).append(name)
        self._folded = {key: found[0] for key, found in spellings.items() if len(found) == 1}

    def __len__(self) -> int:
        return len(self._exact)

    def find(self, written: str) -> str | None:
        return written if written in self._exact else self._folded.get(folded(written))


def tidy(name: str) -> str:
    """A name without differences that cannot be seen."""
    return " ".join(unicodedata.normalize("NFC", name).split())


def folded(name: str) -> str:
    """A name without its case and spacing."""
    return "".join(unicodedata.normalize("NFC", name).split()).casefold()
