"""What outages have taken from a case. Its limits allow for them already: this only explains."""

from dataclasses import dataclass

from solver.model.series import Series


@dataclass(frozen=True)
class LostCapacity:
    """How much more a resource could give, and take, in each step but for its outages."""

    name: str
    output_mw: Series = 0.0
    intake_mw: Series = 0.0
