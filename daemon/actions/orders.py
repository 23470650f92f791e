"""Calling off an ordered start, or giving it a new time."""

import sqlite3

from daemon.actions.acting import Acting, Reasoned
from daemon.actions.entries import Keys, with_times
from daemon.actions.errors import ClashError
from daemon.common.clock import HOUR, iso, step_of
from daemon.database import DatabaseReader, events
from daemon.plant.inputs import FieldError
from daemon.plant.periods import Instant
from daemon.plant.sheet import UnitNames
from daemon.records.event import Event

# The next plan takes the change over. This long, it waits for one.
_MATTERS = 48 * HOUR


class OrderInput(Reasoned):
    unit: str
    online_at: Instant | None = None


def change_order(acting: Acting, keys: Keys) -> Event:
    now, plan = acting.now, DatabaseReader(acting.config.state_dir).latest_plan(up_to=acting.now)
    given = OrderInput.from_keys(with_times(keys, now), timezone=acting.config.timezone)

    def drafts(db: sqlite3.Connection) -> list[Event]:
        under_way = [
            order.unit
            for order in (plan.conditions.orders if plan else ())
            if order.has_notice and order.order_by <= now
            if order.online_at >= step_of(now, acting.config.planning.step)
        ]
        if not (plan and (unit := UnitNames(dict.fromkeys(under_way)).find(given.unit))):
            raise FieldError(("unit", f"no start of {given.unit!r} has been ordered"))
        if given.online_at and not now <= given.online_at < plan.end:
            raise FieldError(("online_at", f"should be between now and {iso(plan.end)}"))
        for other in events.standing(db, now):
            is_unseen = other.kind == "start" and other.subject == unit and not other.run
            if is_unseen and (other.user != acting.user or other.action == "start_called_off"):
                raise ClashError(f"{other.user} changed this order at {iso(other.time)}")
        action = "start_moved" if given.online_at else "start_called_off"
        details = {"online_at": given.online_at and iso(given.online_at)}
        fields = {"subject": unit, "details": details, "matters_until": now + _MATTERS}
        return [acting.event(action, keys, **fields)]

    return acting.store(("order", keys), drafts)[0]
