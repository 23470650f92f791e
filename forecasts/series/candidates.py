"""The series that a table offers: one a column, or several where rows are labelled."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import pairwise

from forecasts.series import terms
from forecasts.series.times.date_columns import distinct_rows, rough_time
from forecasts.series.times.time_columns import ORDINAL, TimeColumns
from forecasts.series.units import Unit, unit_in
from forecasts.tables import limits
from forecasts.tables.cells.numbers import is_missing, read_number
from forecasts.tables.cells.words import says, words
from forecasts.tables.table import TextColumn, TextTable, sample

_MAX_LABELS = 400


@dataclass(frozen=True)
class SeriesCandidate:
    """One series of a table: a column, in the rows of one `label`, which all have its `tags`."""

    table: TextTable
    time: TimeColumns
    column: TextColumn
    rows: Sequence[int]
    label: str
    tags: tuple[str, ...]
    is_numeric: bool

    @property
    def name(self) -> str:
        return f"{self.column.header} {self.label}".strip()

    @property
    def is_generic(self) -> bool:
        return not terms.GENERIC.sub("", words(self.column.header)).strip()

    @property
    def unit(self) -> Unit | None:
        return unit_in(self.column.unit) or unit_in(self.column.header)

    @cached_property
    def description(self) -> str:
        """Its name and note, with its tags and title if the header is only a word like `value`."""
        title = self.table.title.split(".")[-3:] if self.is_generic else []
        tags = self.tags if self.is_generic else ()
        return " ".join((self.name, *tags, *title, explanation(self.table, self.column)))


def explanation(table: TextTable, column: TextColumn) -> str:
    """The rest of a note that starts with the column's name."""
    for row in table.notes if table.row_word == "row" else ():
        name, *rest = row[0].split(maxsplit=1) or [""]
        if name.rstrip(":") == column.header and rest:
            return " ".join([*rest, *row[1:]]).strip()
    return ""


def find_candidates(table: TextTable, time: TimeColumns) -> Iterator[SeriesCandidate]:
    taken = set(map(id, time.taken))
    columns = [column for column in table.columns if id(column) not in taken]
    numeric = [_is_numeric(column) for column in columns]
    texts = [c for c, n in zip(columns, numeric, strict=True) if not n or _is_identifier(c)]
    labels = _label_columns(texts, time)
    groups = _groups(len(table), labels + _staggered_labels(texts, labels, time))
    limits.SERIES.check(table.name, len(groups) * len(columns))

    for label, rows in groups.items():
        shared = ({column.cells[row] for row in rows} for column in texts)
        tags = tuple(tag for cells in shared if len(cells) == 1 and (tag := cells.pop()))
        for column, is_numeric in zip(columns, numeric, strict=True):
            is_value = is_numeric and not _is_identifier(column)
            yield SeriesCandidate(table, time, column, rows, label, tags, is_value)


def _is_identifier(column: TextColumn) -> bool:
    quantities = (terms.LOAD, terms.WIND_SPEED, terms.FORECAST, terms.POWER_UNIT)
    if not column.says(terms.IDENTIFIER) or column.says(*quantities):
        return False
    cells = sample(column.cells)
    return all(cell.isdecimal() for cell in cells) and len(set(cells)) <= max(len(cells) / 2, 1)


def _is_numeric(column: TextColumn) -> bool:
    cells = [cell for cell in sample(column.cells) if not is_missing(cell)]
    # A version number that stands in the header and in every row is no series.
    return sum(map(_is_amount, cells)) >= len(cells) / 2 and set(cells) != {column.header}


def _is_amount(cell: str) -> bool:
    try:
        suffix = read_number(cell, "point")[1]
    except ValueError:
        return False
    return suffix in "$€£%" or unit_in(suffix) is not None


def _label_columns(texts: list[TextColumn], time: TimeColumns) -> list[TextColumn]:
    """The fewest columns that tell apart the rows that share a time."""
    varied = [column for column in texts if len(set(column.cells)) > 1][:20]
    keys = time.keys
    labels: list[TextColumn] = []
    distinct = len(set(zip(*keys, strict=True))) if varied else 0
    while varied and distinct < len(keys[0]):
        gains = [
            (len(set(zip(*keys, column.cells, strict=True))), -len(set(column.cells)), -at)
            for at, column in enumerate(varied)
        ]
        count, _, negated_at = max(gains)
        # The hour in which the clocks go back repeats without being another series.
        if count - distinct <= min(distinct / 5, 12 + distinct / 5000):
            break
        labels.append(varied.pop(-negated_at))
        keys.append(labels[-1].cells)
        distinct = count
    return labels


def _staggered_labels(
    texts: list[TextColumn], labels: list[TextColumn], time: TimeColumns
) -> list[TextColumn]:
    """Columns that tell series apart even though no two of their rows share a time."""
    found: list[TextColumn] = []
    for column in texts[:20]:
        distinct, known = list(dict.fromkeys(column.cells)), [*labels, *found]
        if not 1 < len(distinct) <= _MAX_LABELS:
            continue
        if by_kind := _by_kind(column, distinct):
            found += [by_kind] * (distinct_rows([*known, by_kind]) > max(distinct_rows(known), 1))
        elif (
            not known
            and 3 * len(distinct) <= len(column.cells)
            and (_is_cyclic(column, len(distinct)) or _interleaves(column, time))
        ):
            found.append(column)
    return found


def kinds_in(text: str) -> tuple[bool, ...]:
    return tuple(says(kind, text) for kind in terms.KINDS)


def _by_kind(column: TextColumn, distinct: list[str]) -> TextColumn | None:
    """The column with one label for each kind of series, if it names several. A remark does not."""
    kinds = {cell: kinds_in(cell) for cell in distinct}
    label_of = {kind: cell for cell, kind in reversed(kinds.items())}
    are_all_kinds = all(any(kinds[cell]) or says(terms.FORECAST, cell) for cell in distinct)
    if len(label_of) < 2 or "" in kinds or not (are_all_kinds or column.says(terms.TYPE)):
        return None
    return replace(column, cells=[label_of[kinds[cell]] for cell in column.cells])


def _is_cyclic(column: TextColumn, count: int) -> bool:
    """Whether its labels come round in strict order, as those of stations that report in turn."""
    cells = column.cells
    if column.says(terms.TIME, terms.PERIOD, terms.WEEKDAY):
        return False
    counts_steps = ORDINAL.fullmatch(cells[0]) and not _is_identifier(column)
    if counts_steps or len(set(cells[:count]) - {""}) < count:
        return False
    repeats = sum(a == b for a, b in zip(cells, cells[count:], strict=False))
    return repeats >= 0.9 * (len(cells) - count)


def _interleaves(column: TextColumn, time: TimeColumns) -> bool:
    """Whether it names places or types, and keeps changing when the rows are in order of time."""
    if not column.says(terms.PLACE, terms.TYPE):
        return False
    times = list(zip(map(cache(rough_time), time.date.cells), *time.keys[1:], strict=True))
    cells = [column.cells[row] for row in sorted(range(len(times)), key=times.__getitem__)]
    return "" not in cells and sum(a != b for a, b in pairwise(cells)) >= 0.5 * len(cells)


def _groups(length: int, labels: list[TextColumn]) -> dict[str, Sequence[int]]:
    if not labels:
        return {"": range(length)}
    groups: dict[str, list[int]] = {}
    for row, cells in enumerate(zip(*(column.cells for column in labels), strict=True)):
        groups.setdefault(" ".join(cells), []).append(row)
    return dict(groups)
