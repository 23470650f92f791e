"""Storage, at the level that it has reached."""

import math
from dataclasses import replace

from daemon.config import StorageConfig
from daemon.planning.case.steps import Steps, compact
from solver import Storage

_NOTICEABLE_MWH = 0.01


def storage(
    table: StorageConfig, level_mwh: float, steps: Steps, elapsed_h: float = 0.0
) -> Storage:
    """Storage that is below its minimum is planned from where it is, and refilled at once."""
    level_mwh = min(max(0.0, level_mwh), table.capacity_mwh)
    if (lack_mwh := table.min_mwh - level_mwh) > _NOTICEABLE_MWH:
        steps.warnings.add(
            "storage_below_minimum",
            table.name,
            magnitude=lack_mwh,
            min_mwh=table.min_mwh,
            level_mwh=level_mwh,
        )
    up_mw, down_mw = table.reserve_up_max_mw, table.reserve_down_max_mw
    found = Storage(
        name=table.name,
        charge_mw=table.charge_mw,
        discharge_mw=table.discharge_mw,
        capacity_mwh=table.capacity_mwh,
        initial_mwh=level_mwh,
        min_mwh=min(table.min_mwh, level_mwh),
        end_mwh=table.last_level_mwh,
        charge_efficiency=table.charge_efficiency,
        discharge_efficiency=table.discharge_efficiency,
        self_discharge=table.self_discharge,
        inflow_mw=compact(steps.values(table.series_name("inflow_mw"), table.inflow_mw)),
        discharge_cost=table.discharge_cost,
        reserve_hours=table.reserve_hours,
        reserve_up_max_mw=math.inf if up_mw is None else up_mw,
        reserve_down_max_mw=math.inf if down_mw is None else down_mw,
        bus=table.bus,
        elapsed_h=elapsed_h,
        inertia=table.inertia,
        energy_value=(steps.of(table, "energy_value") or (0.0,))[-1],
    )
    if lack_mwh > _NOTICEABLE_MWH:
        return replace(found, floor_mwh=_refill_mwh(found, table, steps))
    return found


def _refill_mwh(found: Storage, table: StorageConfig, steps: Steps) -> tuple[float, ...]:
    """The levels that charging at full power reaches, up to the minimum."""
    levels_mwh = [found.initial_mwh]
    for step in range(steps.count):
        after_mwh = found.level_after(levels_mwh[-1], -table.charge_mw, step, steps.minutes / 60)
        levels_mwh.append(min(table.min_mwh, after_mwh))
    return tuple(levels_mwh[1:])
