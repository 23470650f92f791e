"""`windcommit forecast`"""

import math
from datetime import datetime
from pathlib import Path
from typing import Annotated, Literal

import typer

from daemon.cli.terminal import tell


def forecast(
    file: Annotated[Path, typer.Argument(metavar="FILE")],
    kind: Annotated[
        Literal["load", "wind", "power", "renewable", "price", "limit", "flow"],
        typer.Option(
            help="Load, wind speed, power, a price, a limit, or an agreed flow or position."
        ),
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
    step: Annotated[
        int | None,
        typer.Option(metavar="MINUTES", help="Give the values that a run at this step takes."),
    ] = None,
    signed: Annotated[
        bool, typer.Option("--signed", help="The load can really be zero or negative.")
    ] = False,
) -> None:
    """Print a forecast file as it is read.

    Times are the UTC starts of the hours or steps. Values are MW, m/s or prices, and blank where
    they are missing.
    """
    from forecasts import read_series_file
    from forecasts.model.kinds import HELD_KINDS
    from forecasts.series.resample import at_step

    reading = read_series_file(
        file,
        kind=kind,
        timezone=timezone,
        column=column,
        unit=unit,
        stamp=stamp,
        date_order=date_order,
        decimal=decimal,
        step_min=60 if step is None else step,
        signed=signed,
    )
    tell(
        f"{file}: column {reading.column!r}, unit {reading.unit}, "
        f"zone {reading.timezone}, stamp {reading.stamp}"
    )
    for warning in reading.warnings:
        tell(warning)
    if zeros := reading.bad_values:
        tell(f"{zeros[0].message}. Such rows ({len(zeros)}) are blank unless you add --signed")
    rows = reading.intervals
    values: dict[datetime, float] = dict(
        zip(reading.values.index, reading.values.tolist(), strict=True)
    )
    # A file of wind speeds that are all hours apart would print as little but gaps.
    is_sparse = rows is not None and rows.are_samples and rows.lengths_s.min() > 3600
    if rows and (step or is_sparse) and kind not in HELD_KINDS:
        values = dict.fromkeys(values, math.nan) | at_step(rows, step or 60)
    print("time,value")
    for time, value in sorted(values.items()):
        print(f"{time.isoformat()},{'' if math.isnan(value) else round(value, 6)}")
