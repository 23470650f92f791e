"""Fleets in other tools' formats, which are named rather than picked at column by column."""

import re
from pathlib import Path

from forecasts import InputError, Records

_READABLE = (
    "windcommit reads a table with one row a unit (name, min_mw, max_mw, cost_linear), "
    "a case in pglib-uc's JSON, and RTS-GMLC's gen.csv (docs/set-up/fleet.md). "
    "With its grid, it also reads a MATPOWER case or a PyPSA folder that is the `file` of "
    "[network] (docs/set-up/network.md)"
)
# A format, with patterns that its files all hold.
_SIGNATURES = {
    "an Egret model": (rb'"elements"\s*:\s*\{', rb'"(generator|system)"\s*:\s*\{'),
    "a UnitCommitment.jl instance": (rb'"Generators"\s*:\s*\{', rb'"(Parameters|Buses)"\s*:\s*\{'),
    "a PowerModels.jl network": (rb'"gen"\s*:\s*\{', rb'"baseMVA"\s*:'),
    "a pandapower network": (rb'"pandapowerNet"',),
    "a MATPOWER case": (rb"\w\.(gen|bus|gencost)\s*=\s*\[",),
    "a MATLAB file, such as a MATPOWER case": (rb"\AMATLAB \d",),
}


def refuse_foreign_file(path: Path, content: bytes) -> None:
    narrow = content.replace(b"\0", b"")  # UTF-16 reads as ASCII without its zeros
    for name, patterns in _SIGNATURES.items():
        if all(re.search(pattern, narrow) for pattern in patterns):
            raise InputError(f"{path}: is {name}, which cannot be read as a fleet. {_READABLE}")


def refuse_foreign_table(records: Records) -> None:
    if records.find("p_nom") and not records.find("max_mw", "min_mw"):
        raise InputError(
            f"{records.name}: is a PyPSA table, which cannot be read as a fleet. Its p_nom is "
            "max_mw, and p_min_pu times p_nom is min_mw. Leave out the renewables, and any "
            f"capacity that is yet to be built (p_nom_extendable). {_READABLE}"
        )
