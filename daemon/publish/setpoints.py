"""What each resource is to do at an instant, and the threads that keep offering it."""

import logging
import threading
import time
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import NamedTuple, Protocol

from daemon.common.clock import Clock
from daemon.config import Config
from daemon.database import DatabaseReader
from daemon.plant.resources import Resource, Resources
from daemon.publish.delivery import DeliveryStatus
from daemon.records.plan import Plan
from daemon.scada.calls import import_extra, pause_s, problem_of
from solver import value_at

log = logging.getLogger(__name__)

OUTLETS = ("mqtt", "modbus")  # keys of [publish]
FIRST_PAUSE_S = 1.0
FIRST_REGISTER, REGISTERS_EACH = 10, 5


class OfferedSetpoint(NamedTuple):
    """Only a renewable can be `curtailed`. If it is not, `mw` is a forecast and no limit."""

    mw: float
    on: bool
    curtailed: bool = False


@dataclass(frozen=True)
class Offer:
    """The setpoints of one step. With no `run`, no plan covers the present."""

    run: int | None = None
    start: datetime | None = None
    end: datetime | None = None
    setpoints: Mapping[str, OfferedSetpoint] = field(default_factory=dict)


class SetpointOffers:
    """Follows the plans as the database does, but in memory, so that no lock holds it up."""

    def __init__(self, config: Config, database: DatabaseReader, clock: Clock) -> None:
        self.config, self.database, self.clock = config, database, clock
        self._plans: tuple[Plan, ...] = ()
        self._last = Offer()

    def add(self, plan: Plan) -> None:
        earlier = [each for each in self._plans if each.start < plan.start]
        begun = sum(each.start <= self.clock() for each in earlier)
        self._plans = (*earlier[max(0, begun - 1) :], plan)

    def at(self, now: datetime) -> Offer:
        plan = next((each for each in reversed(self._plans) if each.start <= now), None)
        if plan is None or now >= plan.end:
            return Offer()
        step, offer = plan.step_at(now), self._last
        start = plan.time_of(step)
        if (offer.run, offer.start) != (plan.id, start):
            offer = self._last = Offer(plan.id, start, start + plan.step, _setpoints(plan, step))
        return offer


def _setpoints(plan: Plan, step: int) -> dict[str, OfferedSetpoint]:
    """Where a farm shares a unit's name, that name means the unit."""
    schedule = plan.schedule
    storage_mw = {name: own.power_mw for name, own in schedule.storage.items()}
    series = {**schedule.link_mw, **schedule.renewable_mw, **schedule.trade_mw, **storage_mw}
    found = {
        name: OfferedSetpoint(mw := round(own[step], 4) + 0.0, mw != 0)
        for name, own in series.items()
    }
    for farm in plan.case.renewables:
        power_mw = found[farm.name].mw
        found[farm.name] = OfferedSetpoint(
            power_mw, True, value_at(farm.max_mw, step) - power_mw > 1e-3
        )
    for name, unit in schedule.thermal.items():
        found[name] = OfferedSetpoint(max(0.0, round(unit.power_mw[step], 4)), bool(unit.on[step]))
    return found


def register_map(kept: Sequence[str], names: Iterable[str], config: Config) -> list[str]:
    """The resource of each slot. None ever moves, and no slot is given to another."""
    resources = Resources((Resource(name, "unit", 0) for name in names), config.fleet.renamed)
    present = resources.present_names(kept)
    new = {each.name for each in resources} - set(present.values())
    return [*(present.get(name, name) for name in kept), *sorted(new)]


class Outlet(Protocol):
    """Each protocol's module has one called `Server`, which connects or listens when it is made."""

    def __init__(self, offers: SetpointOffers) -> None: ...

    def serve(self, wait_s: float) -> Offer:
        """Bring the peers up to date, wait for a moment, and tell what they are offered."""

    def close(self) -> None: ...


class OutletThread:
    """Keeps one outlet open, and opens it again after a failure."""

    def __init__(self, target: str, offers: SetpointOffers) -> None:
        self.status, self._failures = DeliveryStatus(), 0
        self._target, self._offers, self._closed = target, offers, threading.Event()
        self._thread = threading.Thread(target=self._work, name=f"publish-{target}", daemon=True)
        self._thread.start()

    def close(self, wait_s: float) -> None:
        self._closed.set()
        self._thread.join(wait_s)

    def _work(self) -> None:
        while not self._closed.wait(pause_s(FIRST_PAUSE_S, self._failures) * bool(self._failures)):
            try:
                module = import_extra(f"daemon.publish.{self._target}", self._target)
                with closing(module.Server(self._offers)) as outlet:
                    self._serve(outlet)
            except Exception as error:
                problem, before = problem_of(error, self._offers.config.publish), self.status
                if problem != before.problem:
                    log.warning("Cannot offer setpoints on publish.%s: %s", self._target, problem)
                self.status = replace(before, problem=problem, failures=before.failures + 1)
                self._failures += 1

    def _serve(self, outlet: Outlet) -> None:
        """It starts afresh when [publish] changes."""
        settings, run = self._offers.config.publish, None
        while not self._closed.is_set() and settings == self._offers.config.publish:
            offer, before = outlet.serve(0.1), self.status
            if before.problem:
                log.info("Setpoints are offered on publish.%s again", self._target)
            self.status, self._failures = replace(before, problem=None), 0
            if offer.run not in (run, None):
                run = offer.run
                self.status = DeliveryStatus(
                    None, before.successes + 1, before.failures, time.time()
                )
