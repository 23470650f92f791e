"""Text with separators to a grid."""

import csv
import io
import re
from collections.abc import Iterator

from forecasts.errors import HALF_WRITTEN, InputError
from forecasts.tables import limits
from forecasts.tables.table import CellGrid

_DECLARED = re.compile(r'"?sep=([^\w\s"]|\t)"?[,;\t]*\n', re.I)
_QUOTED = re.compile(r'"[^"]*"')
_SAMPLE_CHARS = 2**17
_END = "\0"


def read_delimited(text: str, name: str) -> CellGrid:
    text = re.sub(r"\r+\n?", "\n", text) if "\r\r" in text else text.replace("\r\n", "\n")
    text = text.replace("\r", "\n")
    limits.ROWS.check(name, text.count("\n"))
    if declared := _DECLARED.match(text):
        separator, text = declared[1], "\n" + text[declared.end() :]
    else:
        separator = _separator(text)
    if separator != " ":
        limits.CELLS.check(name, text.count(separator))
    rows, numbers, count = [], [], 0
    for number, row in _split(text, separator, name):
        count += len(row)
        limits.COLUMNS.check(name, len(row))
        limits.CELLS.check(name, count)
        cells = list(map(str.strip, row))
        if any(cells):
            rows.append(cells)
            numbers.append(number)
    open_end = not text.rstrip(" ").endswith("\n")
    return CellGrid(name, rows, numbers, separator=separator, ends_in_mid_line=open_end)


def _split(text: str, separator: str, name: str) -> Iterator[tuple[int, list[str]]]:
    # A last line of our own shows whether the file ended inside quotes.
    lines = io.StringIO(f"{text}\n{_END}")
    reader = csv.reader(
        map(_tidy_spaces, lines) if separator == " " else lines,
        delimiter=separator,
        skipinitialspace=True,
    )
    number = 1
    try:
        for row in reader:
            if row and row[-1].endswith(_END):
                if row != [_END]:
                    raise InputError(f"{name}, row {number}: a quote is not closed; {HALF_WRITTEN}")
                return
            yield number, row
            number = reader.line_num + 1
    except csv.Error:
        raise InputError(f"{name}, row {number}: a cell is too long, or its quote open") from None


def _tidy_spaces(line: str) -> str:
    return line.strip().replace("\t", " ") + ("" if line == _END else "\n")


def _separator(text: str) -> str:
    """The separator. A tab or semicolon outranks a comma, which may be a decimal mark."""
    lines = [_QUOTED.sub("q", line) for line in text[:_SAMPLE_CHARS].split("\n")[:400]]
    lines = [line for line in lines if line.strip()]
    lines = [line for line in lines if not line.startswith("#")] or lines
    counts = {mark: sum(mark in line for line in lines) for mark in "\t;|,"}
    with_digits = [line for line in lines if re.search(r"\d", line)]
    if max(counts.values()) < len(with_digits) / 4:
        return " "
    for mark in "\t;|":
        in_most_rows = counts[mark] and counts[mark] >= max(counts.values()) / 2
        if in_most_rows and not _is_text_under_commas(mark, lines):
            return mark
    return ","


def _is_text_under_commas(mark: str, lines: list[str]) -> bool:
    """Whether the mark first turns up in a data row, below a header with that row's commas."""
    first = next(index for index, line in enumerate(lines) if mark in line)
    if first == 0:
        return mark == "|" and lines[0].count(",") >= lines[0].count(mark)
    commas = lines[first].count(",")
    has_digits = re.search(r"(^|,)\s*\d", lines[first]) is not None
    # As in OPC UA's name for a node, `ns=2;s=Power`.
    joins_pairs = re.search(rf"=[^,]*{re.escape(mark)}\w+=", lines[first]) is not None
    return commas > 0 and commas == lines[first - 1].count(",") and (has_digits or joins_pairs)
