"""The chance that a storm stops a wind farm, which an error in MW knows nothing of."""

from datetime import datetime, timedelta
from statistics import NormalDist

import numpy as np

from daemon.risk.track_record import Floats
from forecasts import PreparedForecast, WindFarm

_SPEED_ERROR_SHARE = 0.08  # a standard deviation: 2 m/s at the usual cut-out of 25
_ERRORS = 1 + _SPEED_ERROR_SHARE * np.array(
    [NormalDist().inv_cdf((rank + 0.5) / 100) for rank in range(50, 100)]
)


def cut_out_chance(
    farm: WindFarm, prepared: PreparedForecast, start: datetime, step: timedelta
) -> Floats:
    """By step. It is zero for a forecast in MW. An ensemble's members cut out by themselves."""
    chance, known = np.zeros(len(prepared.power_mw)), prepared.last_good
    if known is None or known.kind != "wind" or prepared.members_mw:
        return chance
    for index in np.flatnonzero(prepared.power_mw).tolist():
        times = known.grid.starts(start + index * step, start + (index + 1) * step)
        for speed in (known.values[time] for time in times if time in known.values):
            forecast_mw, *stronger_mw = farm.power_mw([speed, *speed * _ERRORS])
            if forecast_mw:
                chance[index] = max(chance[index], stronger_mw.count(0.0) / (2 * len(_ERRORS)))
    return chance
