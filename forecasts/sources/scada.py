"""Actuals from the plant's own instruments, which the daemon reads and keeps."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import timedelta
from statistics import fmean
from typing import Literal

from pydantic import PrivateAttr

from forecasts.model.forecast import Forecast, Request, SourceUnavailableError
from forecasts.model.time_grid import EPOCH
from forecasts.sources.options import SourceTable

# From a span to mean power by the start of its interval. Times are Unix seconds.
MeansReader = Callable[[float, float], Mapping[int, float]]


@dataclass
class _Connection:
    """It is no part of the config, so it makes no two configs differ."""

    read: MeansReader | None = field(default=None, compare=False)


class ScadaSource(SourceTable):
    """The hourly means of the power that the daemon connects it to."""

    source: Literal["scada"] = "scada"
    _connection: _Connection = PrivateAttr(default_factory=_Connection)

    def connect(self, read: MeansReader) -> None:
        self._connection.read = read

    def _fetch(self, request: Request) -> Forecast:
        if (read := self._connection.read) is None:
            raise SourceUnavailableError("there are no readings of a [[scada]] link")
        by_hour: dict[int, list[float]] = {}
        means_mw = read(request.start.timestamp(), request.end.timestamp())
        for start_s, power_mw in sorted(means_mw.items()):
            by_hour.setdefault(start_s // 3600, []).append(power_mw)
        return Forecast(
            kind="power" if request.kind == "wind" else request.kind,
            values={EPOCH + timedelta(hours=hour): fmean(mw) for hour, mw in by_hour.items()},
            origin="the [[scada]] links",
        )
