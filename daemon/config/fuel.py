"""`[[fuel]]`: what a fuel costs, and what burning it emits."""

from daemon.config.values import Amount, NamedTable, Series


class FuelConfig(NamedTable):
    """`price` and `co2_t` are for one unit of fuel, which is also the unit of the heat rates."""

    price: Series
    co2_t: Amount = 0.0
    unit: str | None = None
