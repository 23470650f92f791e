"""Cells to numbers, with any decimal and thousands mark."""

import math
import re
from collections.abc import Iterable
from typing import Literal

from forecasts.errors import quoted
from forecasts.tables.cells.words import plain

DecimalMark = Literal["point", "comma"]

_MISSING_SIGNS = ("", "-", "--", "---", "–", "—", ".", "..", "...", "?", "*")
_MISSING_WORDS = "n/a n/e n/d n.a. n.d. na nd nan nat null none nil missing m mm k.a. n.v."
_MISSING_EXPORTED = ("#n/a", "#nv", "#n/d", "#n/b", "<na>", "\\n")
_MISSING = frozenset((*_MISSING_SIGNS, *_MISSING_WORDS.split(), *_MISSING_EXPORTED))
_NUMBER = re.compile(
    r"(?P<sign>[-+−–]?) ?[$€£]? ?(?P<digits>[0-9][0-9.,'’\s]{0,60}(?<![\s'’])|[.,][0-9]{1,60})"
    r"(?P<exponent>[eE][-+]?[0-9]{1,3})?\s?(?P<suffix>[^\W\d_][\w/ ]{0,12}|[$€£%])?"
)
_GROUPED = re.compile(r"[1-9]\d{0,2}(\D)(?:\d{3}\1|\d{2}\1)*\d{3}")
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_NAMES: dict[str, DecimalMark] = {".": "point", ",": "comma"}
_OTHER: dict[str, DecimalMark] = {".": "comma", ",": "point"}


class TypedNumber(str):
    """A number that its format stored as one, so that its point is surely a decimal point."""

    __slots__ = ()


class AmbiguousNumberError(ValueError):
    """`1.234`, with nothing to say which mark that is."""


def is_missing(cell: str) -> bool:
    return len(cell) < 8 and cell.lower() in _MISSING


def is_number(cell: str) -> bool:
    """Whether a cell is a bare number. One followed by a word is more often a name."""
    try:
        return not read_number(cell, "point")[1]
    except ValueError:
        return False


def read_number(cell: str, decimal: DecimalMark | None) -> tuple[float, str]:
    """A finite number, and the unit written after it. `decimal` settles cells such as `1.234`."""
    found = _NUMBER.fullmatch(plain(cell).removeprefix("'").removeprefix("=").strip('"'))
    if found is None:
        infinite = cell.lower().lstrip("+-") in ("inf", "infinity", "∞")
        raise ValueError(f"{quoted(cell)} is not a {'finite ' if infinite else ''}number")
    digits = found["digits"]
    if isinstance(cell, TypedNumber):
        decimal = "point"
    elif found["exponent"] or not _EITHER.fullmatch(digits):
        decimal = _own_decimal(digits) or _NAMES.get(digits[-4:-3], "point")
    elif decimal is None:
        whole = re.sub(r"\D", "", digits)
        raise AmbiguousNumberError(f"{quoted(cell)} may be {whole} or about {whole[:-3]}")
    whole, _, fraction = digits.partition("." if decimal == "point" else ",")
    if not (whole.isdecimal() or not whole or _GROUPED.fullmatch(whole)) or (
        fraction and not fraction.isdecimal()
    ):
        raise ValueError(f"{quoted(cell)} is not a number")
    whole = "".join(filter(str.isdecimal, whole))
    value = float(f"{whole or 0}.{fraction}{found['exponent'] or ''}")
    if not math.isfinite(value):
        raise ValueError(f"{quoted(cell)} is not a finite number")
    return (value if found["sign"] in ("", "+") else -value), found["suffix"] or ""


def _own_decimal(digits: str) -> DecimalMark | None:
    """The decimal mark that a number shows by itself."""
    marks = [char for char in digits if char in ".,"]
    if not marks or _EITHER.fullmatch(digits):
        return None
    return _OTHER[marks[-1]] if marks.count(marks[-1]) > 1 else _NAMES[marks[-1]]


def shown_decimals(cells: Iterable[str]) -> set[DecimalMark]:
    """The decimal marks that these cells show beyond doubt."""
    shown: set[DecimalMark] = set()
    for cell in cells:
        found = None if isinstance(cell, TypedNumber) else _NUMBER.fullmatch(cell)
        if found and (decimal := _own_decimal(found["digits"])) and decimal not in shown:
            try:
                read_number(cell, decimal)
            except ValueError:  # A date such as 1.2.2026 shows nothing.
                continue
            shown.add(decimal)
    return shown


def find_decimal(
    column: Iterable[str], others: Iterable[str], separator: str
) -> DecimalMark | None:
    """The decimal mark by the column's own cells, else the table's, else the separator."""
    cells = set(column)
    doubtful = {cell[-4] for cell in cells if _EITHER.fullmatch(cell)}
    for evidence in (cells, others):
        if shown := shown_decimals(evidence):
            return shown.pop() if len(shown) == 1 else None
    if len(doubtful) == 1 and any(len(cell) == 3 and cell.isdecimal() for cell in cells):
        # Beside 987, 1.023 is a thousand and more.
        mark = doubtful.pop()
        if separator != "," or mark == ",":
            return _OTHER[mark]
    return "point" if separator == "," else None
