"""A delivery queue for each target that the config names, and in the daemon the setpoints."""

import time
from contextlib import suppress

from daemon.common.clock import Clock, system_clock
from daemon.common.errors import DatabaseError
from daemon.config import Config
from daemon.database import DatabaseReader
from daemon.publish.delivery import DeliveryQueue, DeliveryStatus
from daemon.publish.folder import write_plan
from daemon.publish.receiver import post_plan
from daemon.publish.setpoints import OUTLETS, OutletThread, SetpointOffers
from daemon.records.plan import Plan

# By the key of [publish] that names each.
_TARGETS = {"folder": write_plan, "url": post_plan}


class Publisher:
    def __init__(self, clock: Clock = system_clock) -> None:
        self._clock = clock
        self._queues: dict[str, DeliveryQueue] = {}
        self._offers: SetpointOffers | None = None
        self._outlets: dict[str, OutletThread] = {}

    @property
    def deliveries(self) -> dict[str, DeliveryStatus]:
        targets: dict[str, DeliveryQueue | OutletThread] = {**self._queues, **self._outlets}
        return {target: each.status for target, each in targets.items()}

    def publish(self, plan: Plan, config: Config) -> None:
        """Returns at once."""
        queues = {
            target: self._queues.get(target) or DeliveryQueue(target, deliver, self._clock)
            for target, deliver in _TARGETS.items()
            if getattr(config.publish, target)
        }
        for target in self._queues.keys() - queues.keys():
            self._queues[target].close()
        self._queues = queues
        for queue in queues.values():
            queue.offer(plan, config)
        if self._offers:
            self._offers.add(plan)
            self._open_outlets(self._offers, config)

    def resume(self, database: DatabaseReader, config: Config) -> None:
        """Publish the plan in force and the next again: a stop may have kept them back.

        From now on setpoints are offered too.
        """
        now, self._offers = self._clock(), SetpointOffers(config, database, self._clock)
        in_force, newest = database.covering(now), database.latest()
        is_next = newest and now < newest.start <= config.planning.next_start(now)
        for run in filter(None, (in_force, newest if is_next else None)):
            with suppress(DatabaseError):  # The first run tells of it.
                if plan := database.plan(run.id):
                    self.publish(plan, config)
        self._open_outlets(self._offers, config)

    def finish(self, timeout_s: float) -> list[str]:
        """Wait a while for what is under way, and stop. Give the targets that lack a plan."""
        deadline, lacking = time.monotonic() + timeout_s, []
        for target, queue in self._queues.items():
            if not queue.wait(max(0.0, deadline - time.monotonic())):
                lacking.append(target)
            queue.close()
        for outlet in self._outlets.values():
            outlet.close(max(0.0, deadline - time.monotonic()))
        return lacking

    def _open_outlets(self, offers: SetpointOffers, config: Config) -> None:
        offers.config, before = config, self._outlets
        self._outlets = {
            target: before.get(target) or OutletThread(target, offers)
            for target in OUTLETS
            if getattr(config.publish, target)
        }
        for target in before.keys() - self._outlets.keys():
            before[target].close(0.0)
