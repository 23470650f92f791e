"""A member of `storage_units`."""

from solver.formats.base import JsonObject, Name, Numbers

STORAGE_KEYS = {
    "charge_maximum": "charge_mw",
    "discharge_maximum": "discharge_mw",
    "energy_maximum": "capacity_mwh",
    "energy_t0": "initial_mwh",
    "energy_minimum": "min_mwh",
    "energy_end_minimum": "end_mwh",
    "charge_efficiency": "charge_efficiency",
    "discharge_efficiency": "discharge_efficiency",
    "self_discharge": "self_discharge",
    "inflow": "inflow_mw",
    "discharge_cost": "discharge_cost",
    "reserve_hours": "reserve_hours",
    "reserve_up_maximum": "reserve_up_max_mw",
    "reserve_down_maximum": "reserve_down_max_mw",
    "bus": "bus",
    "energy_floor": "floor_mwh",
    "elapsed": "elapsed_h",
    "inertia": "inertia",
    "energy_value": "energy_value",
}


class StorageJson(JsonObject):
    charge_maximum: Numbers
    discharge_maximum: Numbers
    energy_maximum: float
    energy_t0: float
    energy_minimum: float | None = None
    energy_end_minimum: float | None = None
    charge_efficiency: float | None = None
    discharge_efficiency: float | None = None
    self_discharge: float | None = None
    inflow: Numbers | None = None
    discharge_cost: float | None = None
    reserve_hours: float | None = None
    reserve_up_maximum: float | None = None
    reserve_down_maximum: float | None = None
    bus: Name | None = None
    energy_floor: Numbers | None = None
    elapsed: float | None = None
    inertia: float | None = None
    energy_value: float | None = None
