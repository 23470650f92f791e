"""`windcommit init`"""

import shlex
from importlib.resources import files
from pathlib import Path
from typing import Annotated

import typer

from daemon.errors import UsageError

SITE_FILES = ("config.toml", "fleet.csv")


def init(folder: Annotated[Path, typer.Argument(metavar="DIR")]) -> None:
    """Write a working site: ten units and simulated forecasts."""
    if taken := [str(folder / name) for name in SITE_FILES if (folder / name).exists()]:
        raise UsageError(f"{taken[0]}: already exists. Nothing was written; name another folder")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name in SITE_FILES:
            (folder / name).write_bytes((files("daemon") / "template" / name).read_bytes())
    except OSError as error:
        raise UsageError(f"{folder}: cannot write a site here: {error.strerror}") from None
    config = shlex.quote(str(folder / "config.toml"))
    print(f"Wrote {' and '.join(SITE_FILES)} in {folder}. Next:")
    print(f"  windcommit tick --config {config}   # one plan")
    print(f"  windcommit run --config {config}    # a plan every hour")
