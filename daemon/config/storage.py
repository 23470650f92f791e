"""`[[storage]]`: batteries, pumped hydro and reservoirs."""

from typing import Annotated

from pydantic import Field, ValidationInfo, field_validator

from daemon.config.values import MAX_PRICE, Amount, Name, NamedTable, PowerSeries

LEAST_EFFICIENCY = 0.01

Energy = Annotated[float, Field(ge=0, le=1e9)]


class StorageConfig(NamedTable):
    """Power is measured at the grid, and energy inside the store."""

    charge_mw: Amount
    discharge_mw: Amount
    capacity_mwh: Annotated[Energy, Field(gt=0)]
    min_mwh: Energy = 0.0
    initial_mwh: Energy | None = None
    end_mwh: Energy | None = None
    charge_efficiency: float = 1.0
    discharge_efficiency: float = 1.0
    self_discharge: float = 0.0
    discharge_cost: float = Field(default=0.0, ge=0, le=MAX_PRICE)
    inflow_mw: PowerSeries = 0.0
    reserve_hours: float = Field(default=1.0, ge=1e-3, le=1e4)
    reserve_up_max_mw: Amount | None = None
    reserve_down_max_mw: Amount | None = None
    bus: Name | None = None

    @property
    def last_level_mwh(self) -> float:
        """The least level at the end of each plan: `end_mwh`, or else half the capacity."""
        return max(self.min_mwh, self.capacity_mwh / 2 if self.end_mwh is None else self.end_mwh)

    @property
    def first_level_mwh(self) -> float:
        """The level before the very first plan: `initial_mwh`, or else the end level."""
        return self.last_level_mwh if self.initial_mwh is None else self.initial_mwh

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
