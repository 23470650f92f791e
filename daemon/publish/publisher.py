"""A courier for each target that the config names."""

import time

from daemon.config import Config
from daemon.publish.delivery import Deliveries, Delivery
from daemon.publish.folder import write_plan
from daemon.publish.receiver import post_plan
from daemon.records.plan import Plan

# By the key of [publish] that names each.
_TARGETS = {"folder": write_plan, "url": post_plan}


class Publisher:
    def __init__(self) -> None:
        self._deliveries: dict[str, Delivery] = {}

    @property
    def deliveries(self) -> dict[str, Deliveries]:
        return {target: delivery.deliveries for target, delivery in self._deliveries.items()}

    def publish(self, plan: Plan, config: Config) -> None:
        """Returns at once."""
        deliveries = {
            target: self._deliveries.get(target) or Delivery(target, deliver)
            for target, deliver in _TARGETS.items()
            if getattr(config.publish, target)
        }
        for target in self._deliveries.keys() - deliveries.keys():
            self._deliveries[target].close()
        self._deliveries = deliveries
        for delivery in deliveries.values():
            delivery.offer(plan, config)

    def finish(self, timeout_s: float) -> list[str]:
        """Wait a while for what is under way, and stop. Give the targets that lack a plan."""
        deadline, lacking = time.monotonic() + timeout_s, []
        for target, delivery in self._deliveries.items():
            if not delivery.wait(max(0.0, deadline - time.monotonic())):
                lacking.append(target)
            delivery.close()
        return lacking
