"""`windcommit forecast`"""

import math
from pathlib import Path
from typing import Annotated, Literal

import typer

from daemon.cli.terminal import tell


def forecast(
    file: Annotated[Path, typer.Argument(metavar="FILE")],
    kind: Annotated[
        Literal["load", "wind", "power"],
        typer.Option(help="Load, wind speed, or a wind farm's power."),
    ],
    timezone: Annotated[
        str | None, typer.Option(metavar="Z", help="For stamps that name no zone.")
    ] = None,
    column: Annotated[str | None, typer.Option(metavar="C", help="The column to read.")] = None,
    unit: Annotated[str | None, typer.Option(metavar="U", help="The values' unit.")] = None,
    stamp: Annotated[
        Literal["start", "end"] | None,
        typer.Option(help="Whether a stamp is its interval's start or end."),
    ] = None,
    date_order: Annotated[
        Literal["dmy", "mdy"] | None, typer.Option(help="For dates such as 01/02/2026.")
    ] = None,
    decimal: Annotated[
        Literal["point", "comma"] | None, typer.Option(help="For numbers such as 1,234.")
    ] = None,
) -> None:
    """Print a forecast file as it is read.

    Times are UTC hour starts, values are MW or m/s, and a missing hour has no value.
    """
    from forecasts import read_series_file

    reading = read_series_file(
        file,
        kind=kind,
        timezone=timezone,
        column=column,
        unit=unit,
        stamp=stamp,
        date_order=date_order,
        decimal=decimal,
    )
    tell(
        f"{file}: column {reading.column!r}, unit {reading.unit}, "
        f"zone {reading.timezone}, stamp {reading.stamp}"
    )
    print("time,value")
    for hour, value in zip(reading.values.index, reading.values.tolist(), strict=True):
        print(f"{hour.isoformat()},{'' if math.isnan(value) else round(value, 6)}")
