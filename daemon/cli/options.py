"""Options that several commands share."""

import math
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated

import typer

from daemon.cli.terminal import tell
from daemon.common.errors import UsageError

DEFAULT_CONFIG = Path("config.toml")
YEARS = range(1900, 3000)

ConfigOption = Annotated[Path, typer.Option("--config", metavar="FILE", help="The site's config.")]
HtmlOption = Annotated[
    Path | None,
    typer.Option("--html", metavar="FILE", help="Also write the charts as one HTML file."),
]


def parse_instant(text: str, flag: str) -> datetime:
    """An ISO 8601 time, in UTC unless it names an offset."""
    try:
        instant = datetime.fromisoformat(text.strip())
    except ValueError:
        raise UsageError(f"{flag}: {text!r} is not a time like 2026-01-05T10:00Z") from None
    if instant.year not in YEARS:
        raise UsageError(f"{flag}: the year {instant.year} is out of range")
    if instant.tzinfo is None:
        tell(f"{flag}: {text.strip()} has no offset, and is taken as UTC")
    return instant.astimezone(UTC) if instant.tzinfo else instant.replace(tzinfo=UTC)


def positive(number: float | None) -> float | None:
    if number is not None and not 0 < number < math.inf:
        raise typer.BadParameter("must be a number above zero")
    return number


def check_writable(path: Path | None) -> None:
    """Tell of a bad output path before the work, not after it."""
    if path and path.is_dir():
        raise UsageError(f"{path}: is a folder; name a file")
    if path and not path.parent.is_dir():
        raise UsageError(f"{path}: there is no folder {path.parent}")
