"""What every format is turned into: a grid of text cells, then a table with named columns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import SupportsInt

from forecasts.errors import InputError, quoted
from forecasts.tables.cells.words import says


class CellError(Exception):
    """A fault at one index of a column. Whoever holds the table adds the file and the row."""

    def __init__(self, index: SupportsInt, cause: str) -> None:
        super().__init__(index, cause)
        self.index, self.cause = int(index), cause


@dataclass(frozen=True)
class CellGrid:
    """The rows of a text file or sheet that are not blank, with the numbers a user sees."""

    name: str
    rows: list[list[str]]
    row_numbers: list[int]
    title: str = ""
    separator: str = ""
    ends_in_mid_line: bool = False


@dataclass(frozen=True)
class TextColumn:
    """A header and its cells. `aliases` also select it; `unit` is one stated elsewhere."""

    header: str
    cells: Sequence[str]
    aliases: tuple[str, ...] = ()
    unit: str = ""

    def says(self, *patterns: re.Pattern[str]) -> bool:
        """Whether the header has the words of any of the patterns."""
        return any(says(pattern, self.header) for pattern in patterns)

    def take(self, indices: Sequence[int]) -> "TextColumn":
        return replace(self, cells=[self.cells[index] for index in indices])


@dataclass(frozen=True)
class TextTable:
    """Columns of equal length. `notes` are the rows around them: titles and metadata."""

    name: str
    columns: list[TextColumn]
    row_numbers: Sequence[int]
    title: str = ""
    notes: list[list[str]] = field(default_factory=list)
    separator: str = ""
    ends_in_mid_line: bool = False
    row_word: str = "row"
    row_files: Sequence[str] = ()
    faults: tuple[str, ...] = ()
    """What is wrong with its shape. That matters only if this table is the one to be read."""
    is_part: bool = False
    """Whether its rows are in a longer table too, so that it counts only if it is named."""
    rivals: Sequence["TextTable"] = ()
    """The file's other tables that have some of the columns that were looked for."""

    def __len__(self) -> int:
        return len(self.row_numbers)

    def row(self, index: int) -> str:
        return f"{self.row_word} {self.row_numbers[index]}"

    def error(self, index: int, cause: str, column: TextColumn | None = None) -> InputError:
        name = self.row_files[index] if self.row_files else self.name
        where = f", column {quoted(column.header)}" if column else ""
        return InputError(f"{name}, {self.row(index)}{where}: {cause}")

    def take(self, indices: Sequence[int]) -> "TextTable":
        """The same table with only these rows."""
        return replace(
            self,
            columns=[column.take(indices) for column in self.columns],
            row_numbers=[self.row_numbers[i] for i in indices],
            row_files=[self.row_files[i] for i in indices] if self.row_files else (),
            ends_in_mid_line=self.ends_in_mid_line and len(self) - 1 in indices[-1:],
        )


def sample(cells: Sequence[str], size: int = 60) -> list[str]:
    """The first filled cells and some from all along the column: enough to tell what it holds."""
    spread = [*cells[:size], *cells[size :: len(cells) // size + 1]]
    return [cell for cell in spread if cell] or [cell for cell in cells if cell][:size]


def cell_at(row: list[str], at: int) -> str:
    return row[at] if at < len(row) else ""
