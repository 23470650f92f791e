"""Orders to start a unit, and what operators change in them."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

OrderStatus = Literal["planned", "ordered", "late"]


@dataclass(frozen=True, kw_only=True)
class StartOrder:
    """A start. It is `ordered` from the last plan on that can still give the order, at `order_by`.

    A `late` one `was_due` earlier. `retimed_at` is when an operator gave its `online_at`.
    """

    unit: str
    order_by: datetime
    online_at: datetime
    status: OrderStatus
    was_due: datetime | None = None
    retimed_at: datetime | None = None

    @property
    def has_notice(self) -> bool:
        return self.order_by < self.online_at


@dataclass(frozen=True)
class OrderChange:
    """An operator's new time for a unit's order under way. With None, it is called off.

    `run` first knew of it. `made_at` cannot tell: a change is stored a moment after it is made.
    """

    unit: str
    made_at: datetime
    online_at: datetime | None = None
    run: int | None = None
