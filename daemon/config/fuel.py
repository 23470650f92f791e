"""`[[fuel]]`: what a fuel costs, and what burning it emits."""

from typing import Annotated

from daemon.config.values import Amount, NamedTable, Series
from daemon.plant.inputs import MeasuredIn


class FuelConfig(NamedTable):
    """`price` and `co2_t` are for one unit of fuel, which is also the unit of the heat rates."""

    price: Annotated[Series, MeasuredIn("money/fuel")]
    """Price of one unit of fuel."""
    co2_t: Annotated[Amount, MeasuredIn("t/fuel")] = 0.0
    """Tonnes of CO2 from burning one unit of fuel."""
    unit: str | None = None
    """The name of that unit, such as `"MWh"` or `"t"`. A file's price is converted to it."""

    @property
    def price_unit(self) -> str | None:
        return self.unit
