"""One forecast from an ensemble's members, or from quantiles: their median, and all of them."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from statistics import median

import numpy as np

from forecasts.errors import InputError
from forecasts.model.forecast import Forecast
from forecasts.model.time_grid import Values
from forecasts.series.resample import regrid


def joined_variants(forecasts: Mapping[str | float, Forecast], name: str) -> Forecast:
    """The median forecast of members, keyed by name, or of quantiles, keyed by probability."""
    first = max(forecasts.values(), key=lambda forecast: len(forecast.values))
    variants = {key: regrid(each.values, each.grid, first.grid) for key, each in forecasts.items()}
    probabilities = [key for key in variants if isinstance(key, float)]
    if probabilities and not min(probabilities) <= 0.5 <= max(probabilities):
        raise InputError(f"{name}: the quantiles must include the median, or lie on both its sides")
    values = _medians(variants)
    bad_values = {bad.start: bad for each in forecasts.values() for bad in each.bad_values}
    return replace(
        first,
        values=values,
        origin=f"{first.origin}, {len(variants)} {'quantiles' if probabilities else 'members'}",
        bad_values=tuple(bad for at, bad in bad_values.items() if at not in values),
        variants=variants,
    )


def _medians(variants: Mapping[str | float, Values]) -> dict[datetime, float]:
    medians = {}
    for at in sorted({at for values in variants.values() for at in values}):
        known = {key: values[at] for key, values in variants.items() if at in values}
        probabilities = sorted(key for key in known if isinstance(key, float))
        if not probabilities:
            medians[at] = median(known.values())
        elif probabilities[0] <= 0.5 <= probabilities[-1]:
            medians[at] = float(np.interp(0.5, probabilities, sorted(known.values())))
    return medians
