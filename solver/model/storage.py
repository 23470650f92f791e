"""Storage: a battery, pumped hydro or a reservoir."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from solver.model.series import (
    MAX_COST,
    TOLERANCE_MWH,
    Series,
    order_problems,
    series_problems,
    value_at,
)

MAX_MWH = 1e9


@dataclass(frozen=True, kw_only=True)
class Storage:
    """Power is measured at the grid, and is positive when it discharges.

    `end_mwh` is the least level at the plan's end. `self_discharge` is the share of the level above
    `min_mwh` that is lost in an hour. Reserve counts as far as it lasts for `reserve_hours`.

    `floor_mwh` is a level wanted at the end of each step, which like `end_mwh` is given up before
    load is. In a step that is under way, `elapsed_h` have gone and `initial_mwh` is the level now.
    It gives `inertia` unless it is out, and each MWh that it ends with is worth `energy_value`.
    """

    name: str
    charge_mw: Series
    discharge_mw: Series
    capacity_mwh: float
    initial_mwh: float
    min_mwh: float = 0.0
    end_mwh: float = 0.0
    charge_efficiency: float = 1.0
    discharge_efficiency: float = 1.0
    self_discharge: float = 0.0
    inflow_mw: Series = 0.0
    discharge_cost: float = 0.0
    reserve_hours: float = 1.0
    reserve_up_max_mw: float = math.inf
    reserve_down_max_mw: float = math.inf
    bus: str | None = None
    floor_mwh: Series = 0.0
    elapsed_h: float = 0.0
    inertia: float = 0.0
    energy_value: float = 0.0

    def wanted_mwh(self, step: int, steps: int) -> float:
        """The least level at the end of a step, in a plan of so many steps."""
        return max(value_at(self.floor_mwh, step), self.end_mwh * (step == steps - 1))

    def level_after(self, level_mwh: float, power_mw: float, step: int, step_h: float) -> float:
        """The level at a step's end, from the level at its start. Inflow spills when it is full.

        In the first step, `elapsed_h` of `step_h` do not count.
        """
        step_h = max(step_h - self.elapsed_h * (step == 0), 0.0)
        kept_mwh = (level_mwh - self.min_mwh) * (1 - self.self_discharge) ** step_h
        rate = 1 / self.discharge_efficiency if power_mw > 0 else self.charge_efficiency
        level_mwh = self.min_mwh + kept_mwh - power_mw * rate * step_h
        filled_mwh = level_mwh + value_at(self.inflow_mw, step) * step_h
        return min(filled_mwh, max(self.capacity_mwh, level_mwh))


def storage_problems(store: Storage, steps: int) -> Iterator[str]:
    yield from series_problems("the charging limit", store.charge_mw, steps)
    yield from series_problems("the discharging limit", store.discharge_mw, steps)
    yield from series_problems("inflow", store.inflow_mw, steps)
    yield from series_problems("discharge_cost", store.discharge_cost, steps, 0, MAX_COST)
    yield from series_problems("reserve_hours", store.reserve_hours, steps, 1e-3, 1e4)
    yield from series_problems("the capacity", store.capacity_mwh, steps, 0, MAX_MWH)
    for label, mwh in (("the least level", store.min_mwh), ("the end level", store.end_mwh)):
        yield from series_problems(label, mwh, steps, 0, MAX_MWH)
        yield from order_problems(label, mwh, "the capacity", store.capacity_mwh)
    yield from series_problems("the floor", store.floor_mwh, steps, 0, store.capacity_mwh)
    yield from series_problems("inertia", store.inertia, steps)
    yield from series_problems("energy_value", store.energy_value, steps, -MAX_COST, MAX_COST)
    yield from series_problems("elapsed_h", store.elapsed_h, steps, 0, 1)
    if not store.min_mwh - TOLERANCE_MWH / 2 <= store.initial_mwh:
        yield f"the initial level {store.initial_mwh:g} is below the least, {store.min_mwh:g} MWh"
    if store.initial_mwh > store.capacity_mwh + TOLERANCE_MWH / 2:
        yield f"the initial level {store.initial_mwh:g} exceeds the capacity {store.capacity_mwh:g}"
    for field in ("charge_efficiency", "discharge_efficiency"):
        if not 0.01 <= (share := getattr(store, field)) <= 1:
            yield f"{field} is {share:g}; write a share from 0.01 to 1, such as 0.9 for 90%"
    if not 0 <= store.self_discharge < 1:
        yield f"self_discharge is {store.self_discharge:g}; write the share lost an hour, below 1"
    if not (store.reserve_up_max_mw >= 0 and store.reserve_down_max_mw >= 0):
        yield "its reserve limits must be zero or more"
