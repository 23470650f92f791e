"""The matrices of a MATPOWER case, from its `.m` or `.mat` file. No code in it is run."""

import io
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from matpowercaseframes.constants import COLUMNS
from matpowercaseframes.reader import find_attributes, parse_file

from forecasts import InputError, read_file
from forecasts.errors import HALF_WRITTEN, quoted
from forecasts.tables.formats.decode import decode
from forecasts.tables.formats.unpack import unpack

Matrix = list[list[float]]

# The matrices that are read, with the fewest columns that their rows may have.
_WIDTHS = {"bus": 7, "branch": 11, "gen": 10, "gencost": 4, "dcline": 11}
_MAT_FILE = b"MATLAB "


@dataclass(frozen=True)
class MatpowerCase:
    """`others` names the fields that are not read. With `has_code`, it computes some values."""

    name: str
    matrices: Mapping[str, Matrix]
    others: tuple[str, ...] = ()
    has_code: bool = False

    def rows(self, matrix: str) -> Iterator[tuple[str, dict[str, float]]]:
        """Each row's place, for messages, and its values under MATPOWER's names for the columns."""
        for number, row in enumerate(self.matrices.get(matrix, ()), 1):
            place = f"{self.name}, row {number} of mpc.{matrix}"
            yield place, dict(zip(COLUMNS[matrix], row, strict=False))


def read_matpower(path: Path) -> MatpowerCase:
    _, content = next(iter(unpack(read_file(path), str(path))))
    case = (_from_mat if content.startswith(_MAT_FILE) else _from_text)(content, str(path))
    if not case.matrices.get("bus"):
        raise InputError(
            f"{path}: is no MATPOWER case of version 2, as it has no mpc.bus. "
            "A table goes under `buses`, `lines` or `links`"
        )
    for matrix, rows in case.matrices.items():
        for number, row in enumerate(rows, 1):
            if cause := _row_problem(row, _WIDTHS[matrix]):
                raise InputError(f"{path}, row {number} of mpc.{matrix}: {cause}")
    return case


def _row_problem(row: list[float], width: int) -> str | None:
    for cell in row:
        if isinstance(cell, str) or cell != cell:
            return f"{quoted(str(cell))} is not a plain number"
    return f"has {len(row)} columns, and needs {width}" if len(row) < width else None


def _from_text(content: bytes, name: str) -> MatpowerCase:
    text = _one_row_a_line(decode(content, name))
    fields = dict.fromkeys(find_attributes(text))
    matrices = {matrix: parse_file(matrix, text) for matrix in _WIDTHS if matrix in fields}
    for matrix, rows in matrices.items():
        if rows is None:
            raise InputError(f"{name}: mpc.{matrix} is no list of numbers in [ ]; {HALF_WRITTEN}")
    computed = [field for field in fields if "(" in field]
    others = tuple(field for field in fields if field not in (*_WIDTHS, *computed))
    return MatpowerCase(name, matrices, others, bool(computed))


def _one_row_a_line(text: str) -> str:
    """The parser knows only the layout that MATPOWER itself saves, and people edit cases."""
    text = re.sub(r"(?ms)^[ \t]*%\{\s*$.*?(^[ \t]*%\}|\Z)", "", text)
    text = re.sub(r"\.\.\..*\n", " ", re.sub(r"[%#].*", "", text))
    text = re.sub(r"\][ \t]*;?", "];", text.replace(",", " "))
    text = re.sub(r"(?m)^[ \t]*\w+(?=\.\w)", "mpc", re.sub(r"(?m)^[ \t]*(?=\d)", "+", text))
    return text.replace(";", ";\n")


def _from_mat(content: bytes, name: str) -> MatpowerCase:
    import numpy as np
    from scipy.io import loadmat

    try:
        saved = loadmat(io.BytesIO(content), simplify_cells=True)
        fields = next((v for v in saved.values() if isinstance(v, dict) and "bus" in v), saved)
        matrices = {
            matrix: np.atleast_2d(np.asarray(fields[matrix], float)).tolist()
            for matrix in _WIDTHS
            if np.size(fields.get(matrix, ()))
        }
    except Exception as error:  # SciPy raises errors of many kinds for a damaged file.
        raise InputError(f"{name}: cannot be read ({error}); save the case as a .m file") from None
    others = (field for field in fields if field not in _WIDTHS and not field.startswith("__"))
    return MatpowerCase(name, matrices, tuple(others))
