"""A source's track record: each hour's forecast as it was issued, and the actual that followed."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from daemon.records.risk import Accuracy

Floats = NDArray[np.float64]

_STATED_LEADS_H = (1, 2, 3, 6, 12, 18, 24, 36, 48, 72, 96, 120, 144, 168)


@dataclass(frozen=True, kw_only=True)
class TrackRecord:
    """Consecutive hours, up to the one before a run's. NaN is a value that is not known.

    `issued_mw` is by hour of issue and lead. `seen_mw` is the actual, where it says something about
    the weather of the moment. `came_mw` is the part of that from which errors may be learnt.
    """

    issued_mw: Floats
    seen_mw: Floats
    came_mw: Floats

    @classmethod
    def empty(cls, leads: int) -> Self:
        return cls(issued_mw=np.empty((0, leads)), seen_mw=np.empty(0), came_mw=np.empty(0))

    def lifted(self, by_mw: float) -> Self:
        return type(self)(**{name: power_mw + by_mw for name, power_mw in vars(self).items()})

    @property
    def outcomes_mw(self) -> Floats:
        """The actuals, laid out like `issued_mw`."""
        hours, leads = self.issued_mw.shape
        return sliding_window_view(np.append(self.came_mw, np.full(leads, np.nan)), leads)[:hours]

    @property
    def learnt_hours(self) -> int:
        return int(np.isfinite(self.issued_mw[:, 0] + self.came_mw).sum())

    def accuracy(self, source: str, naive_mw: Floats | float = np.nan) -> list[Accuracy]:
        """The errors at each stated lead that has any. `naive_mw` is laid out like `issued_mw`."""
        errors = (self.issued_mw - self.outcomes_mw).T
        naive = np.where(np.isnan(errors), np.nan, np.abs(naive_mw - self.outcomes_mw).T)
        by_lead = (
            (a[np.isfinite(a)], b[np.isfinite(b)]) for a, b in zip(errors, naive, strict=True)
        )
        return [
            Accuracy(
                source=source,
                lead_h=lead_h,
                hours=len(errors_mw),
                bias_mw=float(errors_mw.mean()),
                mean_absolute_mw=float(np.abs(errors_mw).mean()),
                root_mean_square_mw=float(np.sqrt(np.square(errors_mw).mean())),
                naive_mean_absolute_mw=float(misses_mw.mean()) if len(misses_mw) else None,
            )
            for lead_h, (errors_mw, misses_mw) in enumerate(by_lead, 1)
            if len(errors_mw) and lead_h in _STATED_LEADS_H
        ]
