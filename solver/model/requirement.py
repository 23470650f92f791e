"""A requirement: limits on a weighted sum of the resources' quantities."""

import math
from dataclasses import dataclass

from solver.model.series import Series


@dataclass(frozen=True)
class Term:
    """`weight` times a quantity of the resource named `of`, or with None of the whole plant.

    The quantity is that of `lag` steps before, and is zero before the plan's start.
    """

    of: str | None
    quantity: str = "power"
    weight: Series = 1.0
    lag: int = 0


@dataclass(frozen=True, kw_only=True)
class Requirement:
    """In each step the sum of `terms` lies between `minimum` and `maximum`, which are in `unit`.

    With `lost_in_trip` it must do so after any trip, which takes those terms of the tripped
    resource away. It is given up before load is, unless it is `firm`.
    """

    name: str
    terms: tuple[Term, ...]
    minimum: Series = -math.inf
    maximum: Series = math.inf
    unit: str = "MW"
    firm: bool = False
    lost_in_trip: tuple[Term, ...] = ()
