"""What load and wind may turn out to be."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


@dataclass(frozen=True, kw_only=True)
class Scenarios:
    """Load and the available wind of all farms, by scenario and step. `chances` add up to 1.

    Every `steps_per_run`, the plan is remade in the light of the actuals until then.
    """

    chances: Floats
    load_mw: Floats
    wind_mw: Floats
    steps_per_run: int = 1

    @property
    def net_load_mw(self) -> Floats:
        return self.load_mw - self.wind_mw

    def foreseen_mw(self, runs_before: int = 0) -> Floats:
        """The net load that each step's own run, or an earlier one, expects from what it saw."""
        mean_mw = self.chances @ self.net_load_mw
        errors_mw = self.net_load_mw - mean_mw
        foreseen_mw, root = np.zeros_like(errors_mw), np.sqrt(self.chances)[:, None]
        unseen = runs_before * self.steps_per_run
        for first in range(self.steps_per_run + unseen, len(mean_mw), self.steps_per_run):
            seen_mw = errors_mw[:, max(0, first - unseen - 2) : first - unseen]
            run = slice(first, first + self.steps_per_run)
            slopes = np.linalg.lstsq(seen_mw * root, errors_mw[:, run] * root, rcond=1e-6)[0]
            foreseen_mw[:, run] = seen_mw @ slopes
        return mean_mw + foreseen_mw

    def wind_quantile_mw(self, share: float) -> Floats:
        """The wind in each step that is not exceeded with this chance."""
        return np.quantile(self.wind_mw, share, axis=0, weights=self.chances, method="inverted_cdf")

    def thinned(self, count: int) -> "Scenarios":
        """At most `count` scenarios. Sudden lacks of power are kept more often, and weigh less."""
        if len(self.chances) <= count:
            return self
        surprise_mw = self.net_load_mw - self.foreseen_mw()
        first_mw = surprise_mw[:, : self.steps_per_run].max(axis=1)
        rarity = np.minimum(
            self._chance_of_more(first_mw), self._chance_of_more(surprise_mw.max(1))
        )
        odds = self.chances / np.sqrt(rarity)
        order = np.argsort(first_mw)
        marks = (np.arange(count) + 0.5) / count * odds.sum()
        kept = order[np.searchsorted(np.cumsum(odds[order]), marks)]
        weights = np.sqrt(rarity[kept])
        return replace(
            self,
            chances=weights / weights.sum(),
            load_mw=self.load_mw[kept],
            wind_mw=self.wind_mw[kept],
        )

    def _chance_of_more(self, values: Floats) -> Floats:
        order, chance = np.argsort(-values), np.empty_like(values)
        chance[order] = np.cumsum(self.chances[order])
        return chance
