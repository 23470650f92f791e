"""`windcommit fit-reserve`"""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

import typer

from daemon.cli.backtest import MAX_DAYS, FirstDayOption
from daemon.cli.options import DEFAULT_CONFIG, ConfigOption
from daemon.cli.terminal import tell
from daemon.common.clock import system_clock
from daemon.common.errors import ConfigError

if TYPE_CHECKING:
    from daemon.backtest import ReserveStudy


def _a_share(share: float) -> float:
    if not 0.5 <= share <= 1:
        raise typer.BadParameter("must be from 0.5 to 1; write 95% as 0.95")
    return share


def fit_reserve(
    config: ConfigOption = DEFAULT_CONFIG,
    coverage: Annotated[
        float,
        typer.Option(
            metavar="SHARE", callback=_a_share, help="The share of hours whose error is covered."
        ),
    ] = 0.95,
    lead: Annotated[
        int,
        typer.Option(
            metavar="H", min=1, max=168, help="The hour of a plan to judge; 1 is the binding hour."
        ),
    ] = 1,
    first_day: FirstDayOption = None,
    days: Annotated[
        int | None, typer.Option(metavar="N", min=1, max=MAX_DAYS, help="Default: all on record.")
    ] = None,
) -> None:
    """Fit the wind reserve to past forecast errors, and print it as config lines."""
    from daemon import backtest as past
    from daemon.config import read_config
    from solver import WindReserve

    site = read_config(config)
    if not site.wind_farm:
        raise ConfigError(f"{config}: there is no [[wind_farm]], so no wind reserve to fit")
    history = past.read_history(site, with_load=False)
    period = history.period(first_day.date() if first_day else None, days, system_clock())
    for line in history.assumptions:
        tell(line)
    now = site.reserve
    evidence = past.fit_reserve(
        *history.wind_errors(period, lead),
        coverage=coverage,
        configured=(WindReserve(now.wind_linear, now.wind_quadratic), WindReserve(*now.wind_down)),
    )
    print(f"# Wind errors in hour {lead} of a plan over {period}, at {100 * coverage:g}% coverage.")
    for line in evidence_lines(evidence):
        print(f"# {line}".rstrip())
    print("[reserve]")
    for suffix, reserve in zip(("", "_down"), evidence.advice(), strict=True):
        print(f"wind_linear{suffix} = {reserve.linear}")
        print(f"wind_quadratic{suffix} = {reserve.quadratic}")


def evidence_lines(evidence: "ReserveStudy") -> Iterator[str]:
    row = "{:<18}{:>10}{:>12}{:>10}{:>10}{:>10}".format
    yield f"Fitted on {evidence.fitted_hours:,} hours, then tried on {evidence.held_out_hours:,}."
    yield ""
    yield row("", "", "", "mean", "covered", "covered")
    yield row("", "linear", "quadratic", "MW", "in fit", "left out")
    for direction, fits in (("up", evidence.up), ("down", evidence.down)):
        models = {"linear": fits.linear, "second order": fits.second_order, "now": fits.configured}
        for model, fit in models.items():
            if fit:
                yield row(
                    f"{direction}, {model}",
                    f"{fit.reserve.linear:g}",
                    f"{fit.reserve.quadratic:g}",
                    f"{fit.mean_mw:,.0f}",
                    f"{fit.coverage:.1%}",
                    f"{fit.held_out_coverage:.1%}",
                )
    yield ""
    if not evidence.down_is_worthwhile:
        yield "No down reserve is advised: no fit covers these errors with less reserve than wind."
        yield "Wind beyond the forecast can be curtailed."
