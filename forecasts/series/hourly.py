"""Rows at any step to one value for each UTC hour."""

import numpy as np
import pandas as pd

from forecasts.errors import InputError
from forecasts.series.axis import Axis
from forecasts.series.options import Kind
from forecasts.series.wall_times import Floats
from forecasts.tables import limits
from forecasts.tables.limits import check_limit
from forecasts.tables.stamps import HOUR_S

# Stamps from a logger run a few seconds late.
_SLACK_S = 59


def hourly_means(values: Floats, axis: Axis, kind: Kind, name: str) -> pd.Series:
    """Power is averaged over time, and wind speed over the samples in the hour."""
    starts, lengths = axis.starts, axis.lengths_s
    starts = np.where(
        starts % 300 <= min(_SLACK_S, lengths.min() // 5), starts // 300 * 300, starts
    )
    is_sampled = kind == "wind" and not axis.has_ends
    if is_sampled:
        # A sample stands for the step that it falls in, but for no more than its own hour.
        slots = np.minimum(lengths, HOUR_S)
        opens, closes = starts[0] - starts[0] % slots[0], starts[-1] + slots[-1]
        closes -= starts[-1] % slots[-1]
        ends = starts + 1
    else:
        ends = starts + lengths
        opens, closes = starts[0], ends[-1]
    first, last = -((_SLACK_S - opens) // HOUR_S), (closes + _SLACK_S) // HOUR_S
    check_limit(name, last - first, limits.MAX_HOURS, "hours from its first time to its last")
    if last <= first:
        raise InputError(f"{name}: covers no whole hour")

    known = ~np.isnan(values)
    starts, ends, values = starts[known], ends[known], values[known]
    spans = (ends - 1) // HOUR_S - starts // HOUR_S + 1
    row = np.repeat(np.arange(len(starts)), spans)
    hour = starts[row] // HOUR_S + np.arange(len(row)) - (np.cumsum(spans) - spans)[row]
    seconds = np.minimum(ends[row], (hour + 1) * HOUR_S) - np.maximum(starts[row], hour * HOUR_S)
    kept = (first <= hour) & (hour < last)
    row, slot, seconds = row[kept], hour[kept] - first, seconds[kept]
    covered = np.bincount(slot, seconds, last - first)
    # Shares, not seconds, so that a value that fills its hour comes out exactly as written.
    means = np.bincount(slot, values[row] * (seconds / covered[slot]), last - first)
    index = pd.to_datetime(np.arange(first, last) * HOUR_S, unit="s", utc=True)
    return pd.Series(np.where(covered > 0, means, np.nan), index.rename("time"), name="value")
