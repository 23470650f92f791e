"""From samples of points to readings of resources, thinned to those that a run needs."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import UTC, datetime

from daemon.common.clock import iso
from daemon.plant.resources import Resource
from daemon.plant.telemetry import is_running, misfit
from daemon.records.plant_status import FaultKind
from daemon.records.scada import LinkStatus, Readings, RejectedReading, Values
from daemon.scada.links.interface import Sample
from daemon.scada.points import Point
from forecasts import LOAD

# The last reading of each period is kept. Periods end where steps do.
PERIOD_S = 300
# So are those around a start or stop, but only so many, since a status may flap.
MOST_AROUND_SWITCHES = 9
MEAN_S = 900
CLOCK_SKEW_S = 120
# A status holds until the next. A measurement goes with those of other points for this long.
MEASUREMENT_HOLDS_S = 900


@dataclass
class _Track:
    """One resource. `held` has each quantity's time and value, which is None if it was bad."""

    newest: Values | None = None
    held: dict[str, tuple[float, float | None]] = field(default_factory=dict)
    on: bool | None = None
    owed: int = 0
    kept_in_period: int = 0
    fault_period: float | None = None


class Recorder:
    """`kept`, `sums` and `has_switch` gather until `take` is called. It is not thread-safe."""

    def __init__(self, newest: Iterable[Values] = ()) -> None:
        self._tracks = {each.resource: _Track(each) for each in newest}
        self.kept = Readings()
        self.sums: dict[tuple[str, int], tuple[float, int]] = {}
        self.has_switch = False

    @property
    def newest(self) -> list[Values]:
        return [track.newest for track in self._tracks.values() if track.newest]

    def add(self, samples: Iterable[Sample], status: LinkStatus, now_s: float) -> None:
        instants: dict[tuple[float, str], list[Sample]] = {}
        for sample in samples:
            if sample.time_s or sample.fault:
                key = sample.time_s or now_s, sample.point.resource.name
                instants.setdefault(key, []).append(sample)
        for (time_s, name), together in sorted(instants.items()):
            track = self._tracks.get(name) or self._tracks.setdefault(name, _Track())
            fresh = [each for each in together if self._hold(track, each, status, time_s, now_s)]
            if fresh:
                status.newest_s = (
                    time_s if status.newest_s > now_s else max(status.newest_s, time_s)
                )
                self._read(track, fresh[0].point, status, now_s)

    def _hold(
        self, track: _Track, sample: Sample, status: LinkStatus, time_s: float, now_s: float
    ) -> bool:
        """Tell whether the value is new and good."""
        point, latest_s = sample.point, now_s + CLOCK_SKEW_S
        if time_s > latest_s:
            self._reject(track, point, status, "future", now_s, f"stamped {_iso(time_s)}")
            return False
        held = track.held.get(point.quantity)
        # One that is bad may bear our own time, which must not bar the source's next.
        if held and time_s <= held[0] <= latest_s and (held[1] is not None or time_s == held[0]):
            return False
        try:
            if sample.fault:
                raise ValueError(sample.fault)
            track.held[point.quantity] = time_s, point.value_of(sample.raw)
        except ValueError as error:
            track.held[point.quantity] = time_s, None
            self._reject(track, point, status, "unreadable", time_s, str(error))
            return False
        status.good_values += 1
        return True

    def _read(self, track: _Track, point: Point, status: LinkStatus, now_s: float) -> None:
        resource, last = point.resource, track.newest
        if (values := _values(track, point)) is None:
            return
        if (
            last
            and last.time_s <= now_s + CLOCK_SKEW_S
            and (values.time_s < last.time_s or values == last)
        ):
            return
        on = is_running(resource, values.on, values.power_mw)
        if cause := misfit(resource, on, values.power_mw, values.energy_mwh):
            self._reject(track, point, status, "spike", values.time_s, cause[1])
            return
        if not (last and last.time_s == values.time_s):
            self._add_to_mean(resource, values)
        track.newest = values
        if resource.name == LOAD:
            return
        if on != track.on:
            # The screening weighs a start or stop against the readings on either side of it.
            track.on, track.owed = on, 3
        if track.owed > 1:
            self.has_switch = True
        if last and last.time_s // PERIOD_S != values.time_s // PERIOD_S:
            self.kept.values.append(last)
            track.kept_in_period = 0
        elif last and track.owed and track.kept_in_period < MOST_AROUND_SWITCHES:
            self.kept.values.append(last)
            track.kept_in_period += 1
        track.owed = max(0, track.owed - 1)

    def _add_to_mean(self, resource: Resource, values: Values) -> None:
        if values.power_mw is not None and (resource.name == LOAD or resource.kind == "renewable"):
            key = resource.name, int(values.time_s // MEAN_S * MEAN_S)
            sum_mw, count = self.sums.get(key, (0.0, 0))
            # A farm that stands draws a little.
            power_mw = values.power_mw if resource.name == LOAD else max(0.0, values.power_mw)
            self.sums[key] = sum_mw + power_mw, count + 1

    def _reject(
        self,
        track: _Track,
        point: Point,
        status: LinkStatus,
        kind: FaultKind,
        time_s: float,
        cause: str,
    ) -> None:
        status.bad_values += 1
        if track.fault_period != (period := time_s // PERIOD_S):
            track.fault_period = period
            text = f"{point.place}, {point.resource.name} at {_iso(time_s)}: {cause}"
            self.kept.bad_values.append(RejectedReading(kind, time_s, text, point.resource.name))


def _values(track: _Track, point: Point) -> Values | None:
    """The resource at the time of its newest good value, if that says anything."""
    good = {name: held for name, held in track.held.items() if held[1] is not None}
    if not good:
        return None
    time_s = max(good.values())[0]
    status_s, on = good.get("on", (0.0, None))
    power_s, power_mw = good.get("power_mw", (0.0, None))
    energy_s, energy_mwh = good.get("energy_mwh", (0.0, None))
    # When a unit trips, its status may come before its meter's next value.
    if time_s - power_s > MEASUREMENT_HOLDS_S or (on == 0 and power_s < status_s):
        power_mw = None
    if time_s - energy_s > MEASUREMENT_HOLDS_S:
        energy_mwh = None
    if on != 0 and power_mw is None and energy_mwh is None:
        return None
    is_on = None if on is None else bool(on)
    return Values(point.resource.name, time_s, point.row, is_on, power_mw, energy_mwh)


def _iso(time_s: float) -> str:
    return iso(datetime.fromtimestamp(time_s, UTC))
