"""Tables for a terminal. Cells are text, never markup, and a number is never cut short."""

from collections.abc import Collection, Sequence
from datetime import datetime
from zoneinfo import ZoneInfo

from rich.console import Console
from rich.table import Table
from rich.text import Text

from daemon.presentation.wording import printable

_ANY_WIDTH = 10_000


def print_table(
    headers: Sequence[str],
    rows: Sequence[Sequence[str]],
    *,
    text_columns: Collection[int] = (),
    alarming_rows: Collection[int] = (),
) -> None:
    """Numbers stand to the right, and `text_columns` to the left."""
    table = Table(box=None, pad_edge=False, header_style="bold")
    for index, header in enumerate(headers):
        table.add_column(_cell(header), justify="left" if index in text_columns else "right")
    for index, row in enumerate(rows):
        table.add_row(*map(_cell, row), style="bold red" if index in alarming_rows else None)
    console = Console(width=_ANY_WIDTH)
    with console.capture() as captured:
        console.print(table)
    print("\n".join(line.rstrip() for line in captured.get().splitlines()))


def local_time(instant: datetime, zone: ZoneInfo) -> str:
    return f"{instant.astimezone(zone):%Y-%m-%d %H:%M %Z}"


def _cell(text: str) -> Text:
    return Text(printable(text.replace("\n", " ")))
