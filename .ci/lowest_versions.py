"""Print pip constraints that hold each dependency at the lowest version that pyproject.toml allows.

What these depend on stays at its tested version, so that a new release elsewhere changes nothing.
"""

import re
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
# An old numba, FastAPI or pydantic needs an old version of these, which pip then chooses.
TIED_TO_ANOTHER = {"llvmlite", "starlette", "pydantic-core"}


def name_of(requirement: str) -> str:
    return re.split(r"[^\w.-]", requirement)[0].lower().replace("_", "-")


def lowest_versions() -> list[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    pins = {name_of(line): line for line in (ROOT / "constraints.txt").read_text().split()}
    for requirement in project["dependencies"]:
        if lowest := re.search(r">=([\d.]+)", requirement):
            pins[name_of(requirement)] = f"{name_of(requirement)}=={lowest[1]}"
    return [pin for name, pin in pins.items() if name not in TIED_TO_ANOTHER]


if __name__ == "__main__":
    print(*lowest_versions(), sep="\n")
