"""Courses that the load and each farm may take, hour by hour, with their chances.

Each past hour of issue gives one course to all sources at once: its own errors, scaled to today's
forecasts. That keeps their correlation between hours and sources, and their skew. Drawn courses
stand in for what is not known, and stretched copies reach beyond the worst that was seen.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from daemon.risk.error_model import Fit
from daemon.risk.track_record import Floats
from forecasts import LOAD

_DRAWN = 500
_DRAWN_HOURS = 48.0  # what all the drawn courses together count for, in past hours
_FREEDOM = 4  # Student's t with four degrees has heavy tails, and a mean absolute value of 1.
_STRETCH, _STRETCHED_SHARE = 1.5, 0.06
_MOST_PERSISTENCE = 0.92  # from one hour's drawn error to the next


@dataclass(frozen=True)
class Courses:
    """`residuals` are by source, then by course and lead. `chances` add up to 1."""

    chances: Floats
    residuals: Mapping[str, Floats]


def draw_courses(fits: Mapping[str, Fit]) -> Courses:
    """The same fits always give the same courses."""
    rng = np.random.default_rng(0)
    taught = np.any([np.isfinite(fit.residuals[:, 0]) for fit in fits.values()], axis=0)
    past = {name: fit.residuals[taught] for name, fit in fits.items()}
    hours, leads = next(iter(past.values())).shape
    unknown = np.full((_DRAWN, leads), np.nan)
    past = {name: np.vstack([residuals, unknown]) for name, residuals in past.items()}
    farms = [residuals for name, residuals in past.items() if name != LOAD]
    # A farm whose error is not known is taken to err with the others, which is the careful guess.
    wind = _completed(_mean_of_known(farms), rng) if farms else unknown
    whole = {
        name: _completed(known, rng) if name == LOAD else np.where(np.isnan(known), wind, known)
        for name, known in past.items()
    }
    weights = np.append(np.ones(hours), np.full(_DRAWN, _DRAWN_HOURS / _DRAWN))
    return Courses(
        np.outer([1 - _STRETCHED_SHARE, _STRETCHED_SHARE], weights / weights.sum()).ravel(),
        {name: np.vstack([each, each * _STRETCH]) for name, each in whole.items()},
    )


def _mean_of_known(arrays: list[Floats]) -> Floats:
    counts = np.isfinite(arrays).sum(axis=0)
    return np.where(counts > 0, np.nansum(arrays, axis=0) / counts.clip(min=1), np.nan)


def _completed(known: Floats, rng: np.random.Generator) -> Floats:
    """Go on from each course's last known error by an autoregression."""
    courses, leads = known.shape
    # Even steps of chance, so that the drawn courses hold each tail in its due share.
    news = stdtrit(_FREEDOM, (np.arange(_DRAWN) + 0.5) / _DRAWN)
    whole, last = known.copy(), np.zeros(courses)
    for lead in range(leads):
        kept = min(np.sqrt(lead / (lead + 1)), _MOST_PERSISTENCE)
        drawn = kept * last + np.sqrt(1 - kept**2) * np.resize(rng.permutation(news), courses)
        last = whole[:, lead] = np.where(np.isnan(known[:, lead]), drawn, known[:, lead])
    return whole
