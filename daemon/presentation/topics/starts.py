"""Starts that need notice: when each must be ordered, and how far it has come."""

from collections.abc import Iterator

from daemon.presentation.parts import TextTable
from daemon.presentation.topics.topic import Topic


class Starts(Topic):
    def tables(self) -> Iterator[TextTable]:
        rows = [
            [
                order.unit,
                self.when(order.order_by),
                self.when(order.online_at),
                f"late, was due {self.when(order.was_due)}" if order.was_due else order.status,
            ]
            for order in self.plan.conditions.orders
            if order.has_notice
        ]
        headers = ["Unit", "Order by", "On line at", "Status"]
        yield TextTable("notice", "Starts that need notice", headers, rows)
