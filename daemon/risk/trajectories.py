"""Trajectories that the load and each farm may take, hour by hour, with their chances.

Each past hour of issue gives one trajectory to all sources at once: its own errors, scaled to
today's forecasts. That keeps their correlation between hours and sources, and their skew. Drawn
trajectories stand in for what is not known, and stretched copies reach beyond the worst that was
seen.
"""

from collections.abc import Collection, Mapping

import numpy as np

from daemon.risk.error_model import ErrorFit
from daemon.risk.track_record import Floats
from forecasts import LOAD

_DRAWN = 500
_DRAWN_HOURS = 48.0  # what all the drawn trajectories together count for, in past hours
_STRETCH, _STRETCHED_SHARE = 1.5, 0.06
_MOST_PERSISTENCE = 0.92  # from one hour's drawn error to the next


class ErrorTrajectories:
    """The same fits always give the same trajectories. `chances` add up to 1."""

    def __init__(
        self, fits: Mapping[str, ErrorFit], leads: int, solar: Collection[str] = ()
    ) -> None:
        rng = np.random.default_rng(0)
        past = {name: fit.residuals for name, fit in fits.items() if len(fit.residuals)}
        taught = np.any([np.isfinite(each).any(axis=1) for each in past.values()], axis=0)
        self._past = {name: residuals[taught] for name, residuals in past.items()}
        hours = int(taught.sum())
        weights = np.append(np.ones(hours), np.full(_DRAWN, _DRAWN_HOURS / _DRAWN))
        shares = [1 - _STRETCHED_SHARE, _STRETCHED_SHARE]
        self.chances: Floats = np.outer(shares, weights / weights.sum()).ravel()
        self._kinds = {LOAD: "load", **dict.fromkeys(solar, "solar")}
        self._common = {}
        for kind in ("wind", "load", *["solar"] * bool(solar)):
            common = np.full((len(weights), leads), np.nan)
            if own := [each for name, each in self._past.items() if self._kind(name) == kind]:
                common[:hours] = _mean_of_known(own)
            self._common[kind] = _completed(common, rng)

    def _kind(self, name: str) -> str:
        return self._kinds.get(name, "wind")

    def residuals(self, name: str) -> Floats:
        """By trajectory and lead. A farm of unknown error errs with the rest, to be safe."""
        whole = self._common[self._kind(name)].copy()
        if (past := self._past.get(name)) is not None:
            np.copyto(whole[: len(past)], past, where=np.isfinite(past))
        return np.vstack([whole, whole * _STRETCH])


def _mean_of_known(arrays: list[Floats]) -> Floats:
    counts = np.isfinite(arrays).sum(axis=0)
    return np.where(counts > 0, np.nansum(arrays, axis=0) / counts.clip(min=1), np.nan)


def _student_quantiles(shares: Floats) -> Floats:
    """Student's t with four degrees of freedom: heavy tails, and a mean absolute value of 1."""
    root = 2 * np.sqrt(shares * (1 - shares))
    return np.asarray(2 * np.sign(shares - 0.5) * np.sqrt(np.cos(np.arccos(root) / 3) / root - 1))


def _completed(known: Floats, rng: np.random.Generator) -> Floats:
    """Go on from each trajectory's last known error by an autoregression."""
    trajectories, leads = known.shape
    # Even steps of chance, so that the drawn trajectories hold each tail in its due share.
    innovations = _student_quantiles((np.arange(_DRAWN) + 0.5) / _DRAWN)
    whole, last = known.copy(), np.zeros(trajectories)
    for lead in range(leads):
        kept = min(np.sqrt(lead / (lead + 1)), _MOST_PERSISTENCE)
        drawn = kept * last + np.sqrt(1 - kept**2) * np.resize(
            rng.permutation(innovations), trajectories
        )
        last = whole[:, lead] = np.where(np.isnan(known[:, lead]), drawn, known[:, lead])
    return whole
