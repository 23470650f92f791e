"""A courier for each target that the config names."""

import time

from daemon.config import Config
from daemon.plan import Plan
from daemon.publish.courier import Courier, Deliveries
from daemon.publish.folder import write_plan
from daemon.publish.receiver import post_plan

# By the key of [publish] that names each.
_TARGETS = {"folder": write_plan, "url": post_plan}


class Publisher:
    def __init__(self) -> None:
        self._couriers: dict[str, Courier] = {}

    @property
    def deliveries(self) -> dict[str, Deliveries]:
        return {target: courier.deliveries for target, courier in self._couriers.items()}

    def publish(self, plan: Plan, config: Config) -> None:
        """Returns at once."""
        couriers = {
            target: self._couriers.get(target) or Courier(target, deliver)
            for target, deliver in _TARGETS.items()
            if getattr(config.publish, target)
        }
        for target in self._couriers.keys() - couriers.keys():
            self._couriers[target].close()
        self._couriers = couriers
        for courier in couriers.values():
            courier.offer(plan, config)

    def finish(self, timeout_s: float) -> list[str]:
        """Wait a while for what is under way, and stop. Give the targets that lack a plan."""
        deadline, lacking = time.monotonic() + timeout_s, []
        for target, courier in self._couriers.items():
            if not courier.wait(max(0.0, deadline - time.monotonic())):
                lacking.append(target)
            courier.close()
        return lacking
