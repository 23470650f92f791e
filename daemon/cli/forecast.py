"""`windcommit forecast`"""

import math
from pathlib import Path
from typing import Annotated, Literal

import typer

from daemon.cli.terminal import tell


def forecast(
    file: Annotated[Path, typer.Argument(metavar="FILE")],
    kind: Annotated[Literal["load", "wind"], typer.Option(help="Load in MW, or wind in m/s.")],
    timezone: Annotated[
        str | None, typer.Option(metavar="Z", help="For stamps that name no zone.")
    ] = None,
    column: Annotated[str | None, typer.Option(metavar="C", help="The column to read.")] = None,
    unit: Annotated[str | None, typer.Option(metavar="U", help="The values' unit.")] = None,
    stamp: Annotated[
        Literal["start", "end"] | None,
        typer.Option(help="Whether a stamp is its interval's start or end."),
    ] = None,
) -> None:
    """Print a forecast file as it is read: UTC hour starts, and no value for a missing hour."""
    from forecasts import read_series_file

    reading = read_series_file(
        file, kind=kind, timezone=timezone, column=column, unit=unit, stamp=stamp
    )
    tell(
        f"{file}: column {reading.column!r}, unit {reading.unit}, "
        f"zone {reading.timezone}, stamp {reading.stamp}"
    )
    print("time,value")
    for hour, value in zip(reading.values.index, reading.values.tolist(), strict=True):
        print(f"{hour.isoformat()},{'' if math.isnan(value) else round(value, 6)}")
