"""An ensemble's members, or a forecast's quantiles, made ready for a plan's steps."""

from collections.abc import Iterator, Mapping
from datetime import datetime

from forecasts.model.forecast import Forecast
from forecasts.model.time_grid import Values


def usable_variants(
    forecast: Forecast, central: Values, needed: list[datetime]
) -> dict[str | float, Values]:
    """The members or quantiles that cover most steps, with the median in their gaps."""
    variants: dict[str | float, Values] = {
        key: {at: values.get(at, value) for at, value in central.items()}
        for key, values in forecast.variants.items()
        if sum(at in values for at in needed) > len(needed) / 2
    }
    return variants if len(variants) > 1 else {}


def variant_warnings(
    forecast: Forecast, usable: Mapping[str | float, Values], needed: list[datetime]
) -> Iterator[str]:
    """A warning if the ensemble is unusable, or if a quantile has gaps, which hide risk."""
    given = [at for at in needed if at in forecast.values]
    if forecast.variants and not usable:
        yield "its ensemble lacks most of the plan's steps, and is not used"
    elif lacking := [
        f"{key:.0%}"
        for key, values in forecast.variants.items()
        if isinstance(key, float) and any(at not in values for at in given)
    ]:
        yield f"its {lacking[0]} quantile has gaps. The risk is understated where it has no value"


def members_and_quantiles(
    variants_mw: Mapping[str | float, tuple[float, ...]],
) -> tuple[tuple[tuple[float, ...], ...], dict[float, tuple[float, ...]]]:
    """The members, or else the quantiles by probability, put in order at each step."""
    probabilities = sorted(key for key in variants_mw if isinstance(key, float))
    if not probabilities:
        return tuple(variants_mw.values()), {}
    # A higher speed gives less power once it passes the cut-out.
    by_step = map(sorted, zip(*variants_mw.values(), strict=True))
    return (), dict(zip(probabilities, zip(*by_step, strict=True), strict=True))
