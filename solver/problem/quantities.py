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
    "standby",  # up reserve of stopped units
    "quick_start",  # what stopped quick-start units could give
    "wind",
    "wind_square",
    "below_end_level",  # MWh by which storage lies below the level that is wanted
)
(
    POWER, UP, DOWN, FALL, RISE, INERTIA, ON, START, STOP,
    STANDBY, QUICK_START, WIND, WIND_SQUARE, BELOW_END,
) = range(len(QUANTITIES))  # fmt: skip

# What running units give the whole system. The decomposition has a price for each, in each step.
SERVICES = range(ON)
# What the decomposition's subproblem finds for a unit.
UNIT_QUANTITIES = range(STANDBY)

Kind = Literal["units", "infeeds", "storage"]
QUANTITIES_OF: dict[Kind, tuple[int, ...]] = {
    "units": (*UNIT_QUANTITIES, STANDBY, QUICK_START),
    "infeeds": (POWER,),
    "storage": (POWER, UP, DOWN, BELOW_END),
}
