"""What each resource can do within one step, and moving them all in order of cost."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Literal

import numpy as np

from solver import Renewable, Storage, Trade, value_at

# A resource's room to move is offered in this many blocks, each at its own cost.
BLOCKS = 10

Limit = Literal["floor_mw", "glide_mw", "ceiling_mw"]


@dataclass(kw_only=True)
class Offer:
    """Above `glide_mw`, a unit can no longer ramp down in time for its planned stop."""

    power_mw: float
    floor_mw: float
    glide_mw: float
    ceiling_mw: float
    hourly_cost: Callable[[float], float]


def offer(
    planned_mw: float, floor_mw: float, ceiling_mw: float, hourly_cost: Callable[[float], float]
) -> Offer:
    return Offer(
        power_mw=min(max(planned_mw, floor_mw), ceiling_mw),
        floor_mw=floor_mw,
        glide_mw=ceiling_mw,
        ceiling_mw=ceiling_mw,
        hourly_cost=hourly_cost,
    )


def renewable_offer(farm: Renewable, at: int, planned_mw: float, forecast_mw: float) -> Offer:
    """It begins with what the plan used, and all that came beyond the forecast."""
    windfall_mw = max(0.0, farm.max_mw[at] - forecast_mw)
    return offer(planned_mw + windfall_mw, farm.min_mw[at], farm.max_mw[at], lambda _: 0.0)


def trade_offer(trade: Trade, at: int, planned_mw: float) -> Offer:
    limits_mw = value_at(trade.min_mw, at), value_at(trade.max_mw, at)
    return offer(planned_mw, *limits_mw, partial(trade.hourly_cost, step=at))


def storage_offer(
    store: Storage, at: int, planned_mw: float, *, level_mwh: float, worth: float, step_h: float
) -> Offer:
    """`worth` is what a stored MWh is expected to save later."""

    def hourly_cost(power_mw: float) -> float:
        if power_mw > 0:
            return power_mw * (worth / store.discharge_efficiency + store.discharge_cost)
        return power_mw * worth * store.charge_efficiency

    kept_mwh = (level_mwh - store.min_mwh) * (1 - store.self_discharge) ** step_h
    usable_mwh = max(0.0, kept_mwh + value_at(store.inflow_mw, at) * step_h)
    room_mwh = max(0.0, store.capacity_mwh - store.min_mwh - kept_mwh)
    most_in_mw = min(value_at(store.charge_mw, at), room_mwh / store.charge_efficiency / step_h)
    most_out_mw = usable_mwh * store.discharge_efficiency / step_h
    most_out_mw = min(value_at(store.discharge_mw, at), most_out_mw)
    return offer(planned_mw, -most_in_mw, most_out_mw, hourly_cost)


def move(offers: Iterable[Offer], limit: Limit, short_mw: float) -> float:
    """Move the offers toward a limit, in order of cost, and return what is still short."""
    blocks = []
    for each in offers:
        limit_mw = getattr(each, limit)
        if (limit_mw - each.power_mw) * short_mw < 1e-12:
            continue
        price = -np.inf
        edges_mw = np.linspace(each.power_mw, limit_mw, BLOCKS + 1).tolist()
        if each.power_mw * limit_mw < 0:  # Buying and selling have prices of their own.
            edges_mw = sorted({*edges_mw, 0.0}, reverse=short_mw < 0)
        for from_mw, to_mw in pairwise(edges_mw):
            extra_cost = each.hourly_cost(to_mw) - each.hourly_cost(from_mw)
            # A cheap block can be had only after the dearer ones before it.
            price = max(price, extra_cost / max(abs(to_mw - from_mw), 1e-12))
            blocks.append((price, to_mw - from_mw, each))
    for _, block_mw, each in sorted(blocks, key=lambda block: block[0]):
        moved_mw = min(block_mw, short_mw, key=abs)
        each.power_mw += moved_mw
        short_mw -= moved_mw
    return short_mw
