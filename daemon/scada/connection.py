"""One link of the config, opened when it is needed and again after a failure."""

import time
from concurrent.futures import wait
from zoneinfo import ZoneInfo

from daemon.common.clock import Clock
from daemon.config.scada import ScadaConfig
from daemon.plant.resources import Resources
from daemon.scada.calls import (
    Deadlines,
    import_extra,
    in_background,
    missing_library,
    problem_of,
)
from daemon.scada.links.interface import LinkError, LinkSetup, Sample, TelemetryLink
from daemon.scada.points import Point, read_points

LONGEST_REACH_S, SHORTEST_REACH_S = 24 * 3600.0, 60.0


class Connection:
    """`points` and `unknown` are as `read_points` last gave them."""

    def __init__(self, config: ScadaConfig, resources: Resources, zone: str, clock: Clock) -> None:
        self.config = config
        self.points: list[Point] = []
        self.unknown: dict[str, str] = {}
        self._resources, self._zone, self._clock = resources, config.timezone or zone, clock
        self._deadlines = Deadlines(config.timeout_s)
        self._link: TelemetryLink | None = None
        self._reach_s = LONGEST_REACH_S

    def read(self, since_s: float = 0.0) -> list[Sample]:
        """Any failure is a LinkError that is safe to show."""
        try:
            link = self._link = self._link or self._open()
            since_s = max(since_s, self._clock().timestamp() - self._reach_s)
            # A history that takes too long to catch up on must not keep the present from us.
            self._reach_s = max(SHORTEST_REACH_S, self._reach_s / 8)
            samples = self._deadlines.call(lambda: link.read(since_s))
        except Exception as error:
            self.close()
            if isinstance(error, ImportError):
                advice = missing_library(error, self.config.protocol)
                is_ours = (error.name or "psycopg") == "psycopg"
                raise LinkError(advice if is_ours else f"install {error.name}") from None
            raise LinkError(problem_of(error, self.config)) from None
        self._reach_s = LONGEST_REACH_S
        return samples

    def read_all(self, since_s: float = 0.0) -> list[Sample]:
        """Read once and close. A broker gets some time to send a dated value of every point."""
        samples, deadline = self.read(since_s), time.monotonic() + self.config.timeout_s
        while self.config.protocol == "mqtt" and time.monotonic() < deadline:
            if len({each.point for each in samples if each.time_s}) == len(self.points):
                break
            time.sleep(0.1)
            samples += self.read(since_s)
        self.close(wait_s=1.0)
        return samples

    def close(self, wait_s: float = 0.0) -> None:
        link, self._link = self._link, None
        if link:
            wait([in_background(link.close)], wait_s)

    def _open(self) -> TelemetryLink:
        config = self.config
        self.points, self.unknown = read_points(config.points, self._resources)
        module = import_extra(f"daemon.scada.links.{config.protocol}", config.protocol)
        setup = LinkSetup(config, self.points, ZoneInfo(self._zone), self._clock)
        return self._deadlines.call(
            lambda: module.Reader(setup), discard=lambda late: in_background(late.close)
        )
