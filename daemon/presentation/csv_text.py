"""Lines of CSV in which no spreadsheet takes a user's text for a formula."""

import re
from collections.abc import Iterable

# A spreadsheet splits at its own locale's separator, and heeds a quote only at a cell's start. So
# a cell may begin after any separator inside the text, however the text is quoted.
_SEPARATORS = ";,\t|\r\n"
_FORMULA_SIGNS = "=+\\-@＝＋－＠"
_LEADING_FORMULA = re.compile(rf'\A(?=[\s\ufeff\0"]*[{_FORMULA_SIGNS}]| *[\t\r\n])')
_INNER_FORMULA = re.compile(rf'(?<=[{_SEPARATORS}])(?=(?:[^\S\t\r\n]|")*[{_FORMULA_SIGNS}])')
_NEEDS_QUOTES = re.compile(f'["{_SEPARATORS}]')


def csv_line(cells: Iterable[object]) -> str:
    """Without its line break. None is an empty cell, and numbers keep four decimals."""
    return ",".join(map(_cell, cells))


def _cell(value: object) -> str:
    if isinstance(value, float):
        return str(round(value, 4) + 0.0)
    if not isinstance(value, str):
        return "" if value is None else str(value)
    text = _INNER_FORMULA.sub("'", _LEADING_FORMULA.sub("'", value))
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
