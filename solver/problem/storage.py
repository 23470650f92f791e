"""Storage as arrays, and what it supplies."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from solver.model.case import Case
from solver.problem.arrays import Floats, Ints, by_step


class StorageArrays(NamedTuple):
    """One row each. Levels count from the least level."""

    least_mwh: Floats
    span_mwh: Floats
    energy_value: Floats
    initial_mwh: Floats
    discharge_cost: Floats  # for a MW and a step
    up_per_mwh: Floats  # the up reserve that a stored MWh can keep up
    down_per_mwh: Floats
    up_cap_mw: Floats
    down_cap_mw: Floats
    bus: Ints
    # By row and step.
    charge_mw: Floats
    discharge_mw: Floats
    inflow_mwh: Floats
    wanted_mwh: Floats
    inertia: Floats
    kept: Floats  # the share of the level that outlasts the step
    stored_per_mw: Floats  # MWh gained by charging
    drawn_per_mw: Floats  # MWh lost by discharging


def build_storage(case: Case, bus_of: Mapping[str | None, int]) -> StorageArrays:
    def column(name: str) -> Floats:
        return np.array([getattr(store, name) for store in case.storage], np.float64)

    def table(name: str) -> Floats:
        return by_step([getattr(store, name) for store in case.storage], case.steps)

    into, out_of, least_mwh = map(column, ("charge_efficiency", "discharge_efficiency", "min_mwh"))
    span_mwh = column("capacity_mwh") - least_mwh
    most_mw = (table("charge_mw") + table("discharge_mw")).max(axis=1)
    hours, wanted_mwh = np.full((len(span_mwh), case.steps), case.step_h), table("floor_mwh")
    hours[:, 0] = (case.step_h - column("elapsed_h")).clip(min=1e-6)
    wanted_mwh[:, -1] = np.maximum(wanted_mwh[:, -1], column("end_mwh"))
    return StorageArrays(
        least_mwh=least_mwh,
        span_mwh=span_mwh,
        energy_value=column("energy_value"),
        inertia=column("inertia")[:, None] * (table("discharge_mw") > 0),
        initial_mwh=(column("initial_mwh") - least_mwh).clip(0.0, span_mwh),
        discharge_cost=column("discharge_cost") * case.step_h,
        up_per_mwh=out_of / column("reserve_hours"),
        down_per_mwh=1 / into / column("reserve_hours"),
        up_cap_mw=np.minimum(column("reserve_up_max_mw"), most_mw),
        down_cap_mw=np.minimum(column("reserve_down_max_mw"), most_mw),
        bus=np.array([bus_of.get(store.bus, 0) for store in case.storage], np.int64),
        charge_mw=table("charge_mw"),
        discharge_mw=table("discharge_mw"),
        inflow_mwh=table("inflow_mw") * hours,
        wanted_mwh=(wanted_mwh - least_mwh[:, None]).clip(min=0.0),
        kept=(1 - column("self_discharge"))[:, None] ** hours,
        stored_per_mw=into[:, None] * hours,
        drawn_per_mw=hours / out_of[:, None],
    )


def follow_levels(storage: StorageArrays, wished_mw: Floats) -> tuple[Floats, Floats]:
    """The powers, cut back to what the levels allow, and the level at the end of each step."""
    power_mw = wished_mw.clip(-storage.charge_mw, storage.discharge_mw)
    level_mwh, now_mwh = np.empty_like(power_mw), storage.initial_mwh
    for step in range(power_mw.shape[1] if len(power_mw) else 0):
        now_mwh, inflow_mwh = now_mwh * storage.kept[:, step], storage.inflow_mwh[:, step]
        stored, drawn = storage.stored_per_mw[:, step], storage.drawn_per_mw[:, step]
        least_mw = (now_mwh - storage.span_mwh) / stored
        most_mw = (now_mwh + inflow_mwh) / drawn
        power_mw[:, step] = mw = np.minimum(np.maximum(power_mw[:, step], least_mw), most_mw)
        now_mwh = now_mwh - mw * np.where(mw > 0, drawn, stored)
        level_mwh[:, step] = now_mwh = (now_mwh + inflow_mwh).clip(0.0, storage.span_mwh)
    return power_mw, level_mwh


def storage_reserves_mw(
    storage: StorageArrays, power_mw: Floats, level_mwh: Floats
) -> tuple[Floats, Floats]:
    """Up and down reserve, by row and step."""
    room_mwh = storage.span_mwh[:, None] - level_mwh
    up_mw = np.minimum(storage.discharge_mw - power_mw, level_mwh * storage.up_per_mwh[:, None])
    down_mw = np.minimum(storage.charge_mw + power_mw, room_mwh * storage.down_per_mwh[:, None])
    return up_mw.clip(0, storage.up_cap_mw[:, None]), down_mw.clip(0, storage.down_cap_mw[:, None])
