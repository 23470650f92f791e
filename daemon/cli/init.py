"""`windcommit init`"""

import shlex
from importlib.resources import files
from pathlib import Path
from typing import Annotated

import typer

from daemon.common.errors import UsageError

# The plain site's files lie in this folder, and each example is a folder within it.
TEMPLATES = files("daemon") / "template"
EXAMPLES = sorted(entry.name for entry in TEMPLATES.iterdir() if (entry / "config.toml").is_file())


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR")],
    example: Annotated[
        str | None,
        typer.Option(metavar="|".join(EXAMPLES), help="Another site in place of the ten units."),
    ] = None,
) -> None:
    """Write a working site with simulated forecasts."""
    if example is not None and example not in EXAMPLES:
        raise UsageError(f"--example: there is no {example!r}; choose {' or '.join(EXAMPLES)}")
    template = TEMPLATES / example if example else TEMPLATES
    names = sorted(entry.name for entry in template.iterdir() if entry.is_file())
    if taken := [str(folder / name) for name in names if (folder / name).exists()]:
        raise UsageError(f"{taken[0]}: already exists. Nothing was written; name another folder")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name in names:
            (folder / name).write_bytes((template / name).read_bytes())
    except OSError as error:
        raise UsageError(f"{folder}: cannot write a site here: {error.strerror}") from None
    config = shlex.quote(str(folder / "config.toml"))
    print(f"Wrote {', '.join(names[:-1])} and {names[-1]} in {folder}. Next:")
    if "plant.py" in names:
        print(
            f"  python {shlex.quote(str(folder / 'plant.py'))}   # the plant, in another terminal"
        )
    print(f"  windcommit tick --config {config}   # one plan")
    print(f"  windcommit run --config {config}    # a plan every hour")
