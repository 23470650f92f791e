"""What a link is, and how the times and qualities that sources write are read."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, tzinfo
from functools import cached_property
from typing import NamedTuple, Protocol

from daemon.common.clock import Clock
from daemon.common.errors import DaemonError
from daemon.config.scada import ScadaConfig
from daemon.plant.telemetry import BAD_QUALITY
from daemon.scada.points import Point

# Codes of good quality: true, and those of classic OPC.
_GOOD_CODES = (1, *range(192, 220))
# A count since 1970 that is larger than this is one of milliseconds.
MOST_EPOCH_S = 1e11


class LinkError(DaemonError):
    """A link that cannot be opened or read."""


class Sample(NamedTuple):
    """A point's value as its source gave it. With no `time_s`, its age is not known.

    `fault` says why it is of no use. `swapped` is what the other word order would give.
    """

    point: Point
    time_s: float | None
    raw: object
    fault: str | None = None
    swapped: float | None = None


@dataclass(frozen=True)
class LinkSetup:
    config: ScadaConfig
    points: Sequence[Point]
    zone: tzinfo
    clock: Clock

    @cached_property
    def by_address(self) -> dict[str, list[Point]]:
        found: dict[str, list[Point]] = {}
        for point in self.points:
            found.setdefault(point.address, []).append(point)
        return found

    def samples(self, address: str, stamp: object, raw: object, quality: object) -> list[Sample]:
        """Those of the points at an address, which may be none."""
        points = self.by_address.get(address, ())
        time_s, fault = self.seconds_of(stamp), None
        if time_s is None:
            fault = f"{stamp!r:.40} is not a time, or is one that a clock change leaves in doubt"
        elif quality is not None and not _is_good(quality):
            fault = f"it is marked {quality!r:.40}"
        return [Sample(point, time_s, raw, fault) for point in points]

    def seconds_of(self, stamp: object) -> float | None:
        """Unix time, from a date and time, its ISO text, or seconds or milliseconds since 1970."""
        with suppress(TypeError, ValueError, OverflowError):
            if isinstance(stamp, str) and "-" in stamp:
                stamp = datetime.fromisoformat(stamp)
            if not isinstance(stamp, datetime):
                count = float(stamp)  # type: ignore[arg-type]
                seconds = count / 1000 if count > MOST_EPOCH_S else count
                return seconds if 0 < seconds < MOST_EPOCH_S else None
            if stamp.tzinfo:
                return stamp.timestamp()
            first, second = (stamp.replace(tzinfo=self.zone, fold=f).timestamp() for f in (0, 1))
            return first if first == second else None
        return None


def _is_good(quality: object) -> bool:
    try:
        return float(quality) in _GOOD_CODES  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        return not BAD_QUALITY.match(str(quality))


class TelemetryLink(Protocol):
    """Each protocol's module has one called `Reader`, which connects when it is made."""

    def __init__(self, setup: LinkSetup) -> None: ...

    def read(self, since_s: float) -> list[Sample]:
        """What is new. A source with a history starts at `since_s`. Repeats do no harm."""

    def close(self) -> None:
        """It may be called while a `read` hangs."""
