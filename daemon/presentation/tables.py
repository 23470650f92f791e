"""Tables for a terminal. Cells are text, never markup, and a number is never cut short."""

import sys
from collections.abc import Collection, Sequence
from datetime import datetime
from itertools import zip_longest
from zoneinfo import ZoneInfo

from rich.cells import cell_len

from daemon.presentation.wording import printable


def print_table(
    headers: Sequence[str],
    rows: Sequence[Sequence[str]],
    *,
    text_columns: Collection[int] = (),
    alarming_rows: Collection[int] = (),
) -> None:
    """Numbers stand to the right, and `text_columns` to the left."""
    # Laid out here, since rich's own table takes longer than all the rest of `show`.
    cells = [[printable(text.replace("\n", " ")) for text in row] for row in (headers, *rows)]
    widths = [max(map(cell_len, column)) for column in zip_longest(*cells, fillvalue="")]
    for number, row in enumerate(cells, start=-1):
        padded = (
            _padded(text, width, is_left=index in text_columns)
            for index, (text, width) in enumerate(zip(row, widths, strict=False))
        )
        style = "bold" if number < 0 else "bold red" if number in alarming_rows else None
        _print_line("  ".join(padded).rstrip(), style)


def local_time(instant: datetime, zone: ZoneInfo) -> str:
    return f"{instant.astimezone(zone):%Y-%m-%d %H:%M %Z}"


def _padded(text: str, width: int, *, is_left: bool) -> str:
    room = " " * (width - cell_len(text))
    return text + room if is_left else room + text


def _print_line(line: str, style: str | None) -> None:
    if style and sys.stdout.isatty():
        from rich.console import Console

        Console().out(line, style=style, highlight=False)
    else:
        print(line)
