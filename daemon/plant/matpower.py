"""The matrices of a MATPOWER case, from its `.m` or `.mat` file. No code in it is run."""

import io
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import zip_longest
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
# The columns that need a number. In any other, NaN is a blank.
_NEEDED = {
    "bus": ("BUS_I", "BUS_TYPE", "PD"),
    "branch": ("F_BUS", "T_BUS", "BR_X", "RATE_A", "TAP", "BR_STATUS"),
    "gen": ("GEN_BUS", "GEN_STATUS", "PMAX", "PMIN"),
    "gencost": ("MODEL", "STARTUP", "SHUTDOWN", "NCOST"),
    "dcline": ("F_BUS", "T_BUS", "BR_STATUS", "PMIN", "PMAX"),
}
_LABELS = ("gentype", "genfuel")
_ISOLATED = 4
_MAT_FILE = b"MATLAB "
# A field that is given plain values. Every other statement is code, but for those of _NO_CODE.
_ASSIGNMENT = re.compile(
    r"^[ \t]*mpc\.([\w.]+)\s*=\s*"
    r"(\[(?!\s*\w+\.[a-z]{2})[^\]=]*\]|\{[^}=]*\}|'[^'\n]*'|\"[^\"\n]*\"|[-+.\de]+)",
    re.MULTILINE,
)
_NO_CODE = re.compile(r"\bfunction\b.*|\b(end|endfunction|return|define_constants)\b|[\s;]+")


@dataclass(frozen=True)
class MatpowerCase:
    """`others` names the fields that are not read. With `has_code`, it computes some values."""

    name: str
    matrices: Mapping[str, Matrix]
    others: tuple[str, ...] = ()
    has_code: bool = False
    base_mva: float = 100.0
    labels: Mapping[str, list[str]] = field(default_factory=dict)

    def rows(self, matrix: str) -> Iterator[tuple[str, dict[str, float]]]:
        """Each row's place, for messages, and its values under MATPOWER's names for the columns."""
        for number, row in enumerate(self.matrices.get(matrix, ()), 1):
            place = f"{self.name}, row {number} of mpc.{matrix}"
            cells = zip(COLUMNS[matrix], row, strict=False)
            yield place, {column: cell for column, cell in cells if cell == cell}

    @cached_property
    def isolated(self) -> frozenset[float]:
        """The buses that are out of service, with all that is connected to them."""
        rows = (row for _, row in self.rows("bus"))
        return frozenset(row["BUS_I"] for row in rows if row["BUS_TYPE"] == _ISOLATED)

    @cached_property
    def has_fixed_load(self) -> bool:
        """Without any, the case's load is its generators that only take power."""
        return any(row["PD"] > 0 for _, row in self.rows("bus"))

    def is_in_service(self, generator: dict[str, float]) -> bool:
        return generator["GEN_STATUS"] > 0 and generator["GEN_BUS"] not in self.isolated


def bus_name(number: float) -> str:
    return f"{number:.15g}"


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
            if cause := _row_problem(row, matrix):
                raise InputError(f"{path}, row {number} of mpc.{matrix}: {cause}")
    return case


def _row_problem(row: list[float], matrix: str) -> str | None:
    for cell, column in zip_longest(row, COLUMNS[matrix][: len(row)]):
        if isinstance(cell, str) or (cell != cell and column in _NEEDED[matrix]):
            return f"{quoted(str(cell))} is not a plain number"
    width = _WIDTHS[matrix]
    return f"has {len(row)} columns, and needs {width}" if len(row) < width else None


def _from_text(content: bytes, name: str) -> MatpowerCase:
    text = _one_row_a_line(decode(content, name))
    values = dict(_ASSIGNMENT.findall(text))  # As in MATLAB, the last assignment counts.
    matrices = {}
    for matrix in filter(set(find_attributes(text)).__contains__, _WIDTHS):
        matrices[matrix] = parse_file(matrix, f"mpc.{matrix} = {values.get(matrix)};")
        if matrices[matrix] is None:
            raise InputError(f"{name}: mpc.{matrix} is no list of numbers in [ ]; {HALF_WRITTEN}")
    filled = (key.partition(".")[0] for key, value in values.items() if value.strip("[]{} \t\r\n"))
    base_mva = re.fullmatch(r"\d+\.?\d*(e\+?\d+)?", values.get("baseMVA", ""))
    return MatpowerCase(
        name,
        matrices,
        others=tuple(key for key in dict.fromkeys(filled) if key not in _WIDTHS),
        has_code=bool(_NO_CODE.sub("", _ASSIGNMENT.sub("", text))),
        base_mva=float(base_mva[0]) if base_mva else 100.0,
        labels={key: re.findall(r"['\"](.*?)['\"]", values.get(key, "")) for key in _LABELS},
    )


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
        base_mva = float(fields.get("baseMVA", 100.0))
        labels = {key: list(map(str, np.atleast_1d(fields.get(key, [])))) for key in _LABELS}
        filled = [key for key, value in fields.items() if type(value) is list or np.size(value)]
    except Exception as error:  # SciPy raises errors of many kinds for a damaged file.
        raise InputError(f"{name}: cannot be read ({error}); save the case as a .m file") from None
    others = tuple(key for key in filled if key not in _WIDTHS and not key.startswith("__"))
    return MatpowerCase(name, matrices, others, base_mva=base_mva, labels=labels)
