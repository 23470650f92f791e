"""`windcommit accuracy`"""

import json
from dataclasses import asdict, astuple, fields
from typing import Annotated, Literal

import typer

from daemon.cli.basics import read_basics
from daemon.cli.options import DEFAULT_CONFIG, ConfigOption
from daemon.cli.terminal import tell
from daemon.presentation.csv_text import csv_line
from daemon.presentation.numbers import count
from daemon.presentation.tables import print_table
from daemon.records.risk import Accuracy

_HEADERS = ("Source", "Lead h", "Hours", "Bias MW", "Mean absolute error MW", "RMS error MW")
_NAIVE = "The naive forecast is the day before's load, or the maker's power curve."
_LEGEND = "Lead 1 is a plan's first hour. A positive bias is a forecast that runs high."
_NONE_YET = (
    "No errors are known yet. Each run, of the daemon or of `windcommit tick`, learns them for "
    "the load and the farms that have `actual` in the config; see docs/set-up/risk.md"
)


def accuracy(
    config: ConfigOption = DEFAULT_CONFIG,
    form: Annotated[Literal["table", "csv", "json"], typer.Option("--format")] = "table",
) -> None:
    """Show each forecast's bias and error by lead time, as of the newest plan."""
    from daemon.database import DatabaseReader

    risk = DatabaseReader(read_basics(config).state_dir).latest_risk()
    rows, learnt = (risk.accuracy, risk.learnt) if risk else ((), ())
    if form == "json":
        print(json.dumps([asdict(row) for row in rows], indent=2))
    elif form == "csv":
        names = [field.name for field in fields(Accuracy)]
        print(*map(csv_line, [names, *map(astuple, rows)]), sep="\n")
    elif rows:
        headers = [*_HEADERS, *["Naive mean error MW"] * bool(learnt)]
        print_table(headers, [_cells(row)[: len(headers)] for row in rows], text_columns={0})
    tell(_LEGEND if rows else _NONE_YET)
    if learnt:
        bases = (f"{each.source} is learnt from {count(each.hours, 'hour')}" for each in learnt)
        tell(f"{'; '.join(bases)}. {_NAIVE}")
    judged = {row.source for row in rows}
    if rows and (lacking := [each.source for each in learnt if each.source not in judged]):
        tell(f"No errors of {', '.join(lacking)} are known yet. They come in as the days pass.")


def _cells(row: Accuracy) -> list[str]:
    errors_mw = (row.mean_absolute_mw, row.root_mean_square_mw, row.naive_mean_absolute_mw)
    sizes = ("" if mw is None else f"{mw:,.2f}" for mw in errors_mw)
    return [row.source, str(row.lead_h), str(row.hours), f"{row.bias_mw:+z,.2f}", *sizes]
