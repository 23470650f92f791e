"""A series at the file's own step, and its means over steps of any other length."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from forecasts.model.arrays import Floats, Seconds
from forecasts.model.kinds import InAStep
from forecasts.series.times.axis import Axis
from forecasts.series.times.steps import LONGEST_STEP_S

if TYPE_CHECKING:
    import pandas as pd

STEPS_MIN = (60, 30, 20, 15, 10, 5)
# Stamps from a logger run a few seconds late.
_SLACK_S = 59


@dataclass(frozen=True)
class Intervals:
    """One entry for each row, in the order of time, in Unix seconds. NaN is a missing value.

    A value is the mean over its interval, unless the values `are_samples` taken at the starts.
    """

    starts_s: Seconds
    lengths_s: Seconds
    values: Floats
    are_samples: bool = False
    has_ends: bool = False

    @classmethod
    def on_axis(cls, axis: Axis, values: Floats, *, are_samples: bool) -> "Intervals":
        is_late = axis.starts % 300 <= min(_SLACK_S, axis.lengths_s.min() // 5)
        starts = np.where(is_late, axis.starts // 300 * 300, axis.starts)
        return cls(starts, axis.lengths_s, values, are_samples, axis.has_ends)

    @property
    def step_min(self) -> int:
        """The longest step of a plan that loses nothing of the rows."""
        bounds_min = (
            np.concatenate([self.starts_s, self.starts_s + self.lengths_s + _SLACK_S]) // 60
        )
        return next((step for step in STEPS_MIN if not (bounds_min % step).any()), STEPS_MIN[-1])

    def span(self, step_min: int) -> range:
        """The steps, counted from 1970, between the first and last that the rows cover in full."""
        step_s, starts = step_min * 60, self.starts_s
        if self.are_samples:
            # A sample stands for the file's step that it falls in, up to one step of ours.
            slots = np.minimum(self.lengths_s, step_s)
            opens = starts[0] - starts[0] % slots[0]
            closes = starts[-1] - starts[-1] % slots[-1] + slots[-1]
        else:
            opens, closes = starts[0], starts[-1] + self.lengths_s[-1]
        return range(-((_SLACK_S - opens) // step_s), (closes + _SLACK_S) // step_s)

    def means(self, step_min: int, rule: InAStep = "mean") -> "pd.Series":
        """By UTC step start: the mean over time, or over the samples that fall in the step."""
        import pandas as pd

        step_s, span = step_min * 60, self.span(step_min)
        known = ~np.isnan(self.values)
        starts, values = self.starts_s[known], self.values[known]
        ends = starts + (1 if self.are_samples else self.lengths_s[known])
        row, step, opens, closes = cut_at_steps(starts, ends, step_s)
        kept = (span.start <= step) & (step < span.stop)
        row, slot, seconds = row[kept], step[kept] - span.start, (closes - opens)[kept]
        covered = np.bincount(slot, seconds, len(span))
        # Shares, not seconds, so that a value that fills its step comes out exactly as written.
        means = np.bincount(slot, values[row] * (seconds / covered[slot]), len(span))
        if rule != "mean":
            means = np.full(len(span), np.nan)
            (np.fmin if rule == "lowest" else np.fmax).at(means, slot, values[row])
        index = pd.to_datetime(np.arange(span.start, span.stop) * step_s, unit="s", utc=True)
        return pd.Series(np.where(covered > 0, means, np.nan), index.rename("time"), name="value")

    def resampled(self, step_min: int) -> "Intervals":
        """Samples at least every step, on the line between neighbours. A gap stays a gap."""
        if not self.are_samples:
            return self
        step_s = step_min * 60
        waits = np.append(np.diff(self.starts_s), 0)
        rises = np.append(np.diff(self.values), np.nan)
        is_joined = ~np.isnan(rises) & (
            waits <= np.minimum(self.lengths_s, LONGEST_STEP_S) + _SLACK_S
        )
        # Before a gap, a sample stands for its own step, but for no more than an hour.
        spans = np.where(is_joined, waits, np.minimum(self.lengths_s, 3600))
        row, nth = _repeated(np.maximum(-((_SLACK_S - spans) // step_s), 1))
        offsets = nth * step_s
        slopes = np.where(is_joined, rises / np.maximum(waits, 1), 0.0)
        return replace(
            self,
            starts_s=self.starts_s[row] + offsets,
            lengths_s=np.minimum(spans[row] - offsets, step_s),
            values=self.values[row] + slopes[row] * offsets,
        )


def cut_at_steps(starts_s: Seconds, ends_s: Seconds, step_s: int) -> tuple[Seconds, ...]:
    """The pieces of rows between step boundaries: each one's row, step, start and end."""
    row, nth = _repeated((ends_s - 1) // step_s - starts_s // step_s + 1)
    step = starts_s[row] // step_s + nth
    opens_s = np.maximum(starts_s[row], step * step_s)
    return row, step, opens_s, np.minimum(ends_s[row], (step + 1) * step_s)


def _repeated(counts: Seconds) -> tuple[Seconds, Seconds]:
    """Each row's index as often as its count, and the number of each repeat from 0."""
    row = np.repeat(np.arange(len(counts)), counts)
    return row, np.arange(len(row)) - (np.cumsum(counts) - counts)[row]
