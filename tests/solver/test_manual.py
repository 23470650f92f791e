"""The solver's pages say what the code does."""

import re
from pathlib import Path

from solver.validation.reasons import REASONS

MODEL = (Path(__file__).parents[2] / "docs" / "reference/model.md").read_text()


def test_the_python_example_prints_what_it_says(capsys):
    example = re.search(r"```python\n(.*?)```", MODEL, re.DOTALL)[1]
    exec(example, {})
    assert capsys.readouterr().out == example.rpartition("# ")[2]


def test_the_table_of_causes_is_complete():
    table = MODEL[MODEL.index("| Cause |") : MODEL.index("## From Python")]
    assert set(re.findall(r"`(\w+)`", table)) == set(REASONS)
