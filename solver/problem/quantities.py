"""The quantities that requirements add up, and the kinds of resource that have them."""

from typing import Literal

QUANTITIES = (
    "power",
    "up_reserve",
    "down_reserve",
    "fall",  # how far running units can fall in a step
    "rise",
    "inertia",
    "on",
    "start",
    "stop",
    "fuel",
    "standby",  # up reserve of stopped units
    "quick_start",  # what stopped quick-start units could give
    "wind",
    "wind_square",
    "below_end_level",  # MWh by which storage lies below the level that is wanted
    "energy",
)
(
    POWER, UP, DOWN, FALL, RISE, INERTIA, ON, START, STOP, FUEL,
    STANDBY, QUICK_START, WIND, WIND_SQUARE, BELOW_END, LEVEL,
) = range(len(QUANTITIES))  # fmt: skip

# What running units give the whole system. The decomposition has a price for each, in each step.
SERVICES = range(ON)
# What the decomposition's subproblem finds for a unit.
UNIT_QUANTITIES = range(STANDBY)

Kind = Literal["units", "infeeds", "storage", "lines", "awards", "sales"]
QUANTITIES_OF: dict[Kind, tuple[int, ...]] = {
    "units": (*UNIT_QUANTITIES, STANDBY, QUICK_START),
    "storage": (POWER, UP, DOWN, INERTIA, BELOW_END, LEVEL),
    "infeeds": (POWER,),
    "lines": (POWER,),
    "awards": (POWER,),
    "sales": (POWER,),  # of reserve, by product
}
