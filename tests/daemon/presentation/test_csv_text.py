import csv
import io
import random

import pytest

from daemon.presentation.csv_text import csv_line
from daemon.presentation.exports import plan_to_csv
from tests.daemon.web.samples import troubled_plan


def cells(text, separator):
    rows = csv.reader(io.StringIO(text, newline=""), delimiter=separator)
    return [cell for row in rows for cell in row]


def formulas(text):
    """What a spreadsheet would compute, whichever separator its locale has."""
    split = (cell for separator in ",;\t|" for cell in cells(text, separator))
    return [cell for cell in split if cell.lstrip().startswith(tuple("=+-@＝"))]


@pytest.mark.parametrize(
    "name", ["x;=2+2;", "x\t=2+2", "x\n@SUM(A1)", 'x;"=2+2"', "x| +1", "\u00a0=1", "＝1"]
)
def test_no_locale_finds_a_formula_in_a_units_name(name):
    assert formulas(plan_to_csv(troubled_plan(peaker=name))) == []


def test_a_name_with_a_semicolon_is_quoted_and_otherwise_unchanged():
    assert csv_line(["G1;G2", "Unit-1", -2.5, None, 3]) == '"G1;G2",Unit-1,-2.5,,3'
    assert csv_line(["x;=2+2;"]) == '"x;\'=2+2;"'


def test_random_text_stays_one_cell_and_gains_only_apostrophes():
    draw = random.Random(0)
    for _ in range(3000):
        text = "".join(draw.choices('a ;,\t|\r\n"=+-@', k=draw.randint(1, 7)))
        line = csv_line(["first", text, "last"])
        assert [cell.replace("'", "") for cell in cells(line, ",")] == ["first", text, "last"]
        assert formulas(line) == [], text
