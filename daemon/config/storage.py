"""`[[storage]]`: batteries, pumped hydro and reservoirs."""

from typing import Annotated, Any, ClassVar

from pydantic import Field, ValidationInfo, field_validator

from daemon.config.values import MAX_PRICE, Amount, Name, NamedTable, Names, PowerSeries, Series
from daemon.plant.inputs import PER_MWH, MeasuredIn
from daemon.plant.sheet import Columns, Row

LEAST_EFFICIENCY = 0.01

Energy = Annotated[float, Field(ge=0, le=1e9)]


class StorageConfig(NamedTable):
    """Power is measured at the grid, and energy inside the storage."""

    charge_mw: Amount
    """The most that it can take from the grid. A reservoir without pumps has 0."""
    discharge_mw: Amount
    """The most that it can give to the grid."""
    capacity_mwh: Annotated[Energy, Field(gt=0)]
    """The most energy that it can hold."""
    min_mwh: Energy = 0.0
    """The state of charge below which it is never planned."""
    initial_mwh: Energy | None = None
    """The level before the very first run; if unset, `end_mwh`. Later, plans and meters tell."""
    end_mwh: Energy | None = None
    """The least level at a plan's end, lest each plan empty it. If unset, half the capacity,
    or `min_mwh` if it has an `energy_value`."""
    charge_efficiency: float = 1.0
    """The share of the energy that survives charging: 0.95, not 95."""
    discharge_efficiency: float = 1.0
    """The share that survives discharging."""
    self_discharge: float = 0.0
    """The share of the energy above `min_mwh` that is lost in an hour."""
    discharge_cost: Annotated[float, PER_MWH] = Field(default=0.0, ge=0, le=MAX_PRICE)
    """Wear, or the value of water, for each MWh given."""
    inflow_mw: PowerSeries = 0.0
    """Energy that arrives for free, such as a river. It spills when the storage is full."""
    reserve_hours: float = Field(default=1.0, ge=1e-3, le=1e4)
    """Spare power counts as reserve only as far as the level could keep it up for this long."""
    reserve_up_max_mw: Amount | None = None
    """The most up reserve that it may hold."""
    reserve_down_max_mw: Amount | None = None
    """The most down reserve that it may hold."""
    bus: Name | None = None
    """Where it is connected, if the site has a network."""
    groups: Names = ()
    """Words by which rules and reserve products can name it with others."""
    inertia: Annotated[Amount, MeasuredIn("MW·s")] = 0.0
    """What it adds to the inertia while it is in service, as a grid-forming battery does."""
    energy_value: Annotated[Series | None, PER_MWH] = None
    """What each MWh that is left at a plan's end is worth, at its value in the last step."""

    other_headers: ClassVar[Columns] = {
        "power_mw": ("power", "p_nom"),
        "duration_h": ("duration", "max_hours"),
        "charge_mw": ("charge", "max charge", "charge_maximum"),
        "discharge_mw": ("discharge", "max discharge", "discharge_maximum"),
        "capacity_mwh": ("energy", "energy MWh", "energy capacity", "energy_maximum"),
        "min_mwh": ("energy_minimum",),
        "initial_mwh": ("energy_t0", "state_of_charge_initial"),
        "end_mwh": ("energy_end_minimum",),
        "charge_efficiency": ("efficiency_store",),
        "discharge_efficiency": ("efficiency_dispatch",),
        "self_discharge": ("standing_loss",),
        "discharge_cost": ("marginal_cost",),
        "inflow_mw": ("inflow",),
    }

    @classmethod
    def cells(cls, row: Row) -> dict[str, Any]:
        """In a table, `power_mw` and `duration_h` stand in for sizes that are left blank."""
        cells, power_mw = super().cells(row), row.amount("power_mw")
        cells |= {key: power_mw for key in ("charge_mw", "discharge_mw") if cells.get(key) is None}
        hours, discharge_mw = row.amount("duration_h"), cells["discharge_mw"]
        if cells.get("capacity_mwh") is None and hours is not None and discharge_mw is not None:
            cells["capacity_mwh"] = hours * discharge_mw
        return cells

    @property
    def last_level_mwh(self) -> float:
        """The least level at the end of each plan: `end_mwh`, unless that is left to its value."""
        return self.min_mwh if self.energy_value and self.end_mwh is None else self._usual_mwh

    @property
    def first_level_mwh(self) -> float:
        """The level before the very first plan: `initial_mwh`, or else the end level."""
        return self._usual_mwh if self.initial_mwh is None else self.initial_mwh

    @property
    def _usual_mwh(self) -> float:
        return max(self.min_mwh, self.capacity_mwh / 2 if self.end_mwh is None else self.end_mwh)

    @field_validator("min_mwh", "initial_mwh", "end_mwh")
    @classmethod
    def _fits(cls, level_mwh: float, info: ValidationInfo) -> float:
        if level_mwh > (capacity_mwh := info.data.get("capacity_mwh", level_mwh)):
            raise ValueError(f"{level_mwh:g} MWh is above the capacity of {capacity_mwh:g} MWh")
        return level_mwh

    @field_validator("charge_efficiency", "discharge_efficiency")
    @classmethod
    def _is_a_share(cls, efficiency: float) -> float:
        if 1 < efficiency <= 100:
            share = efficiency / 100
            raise ValueError(f"an efficiency is a share of 1; write {share:g} for {efficiency:g}%")
        if not LEAST_EFFICIENCY <= efficiency <= 1:
            raise ValueError(f"{efficiency:g} is not between {LEAST_EFFICIENCY} and 1")
        return efficiency

    @field_validator("self_discharge")
    @classmethod
    def _leaves_something(cls, share: float) -> float:
        if not 0 <= share < 1:
            raise ValueError("write the share that is lost in an hour, such as 0.01 for 1%")
        return share
