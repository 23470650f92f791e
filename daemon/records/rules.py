"""What a plan keeps of the site's rules, beside their terms and limits in its case."""

from dataclasses import dataclass
from datetime import datetime


@dataclass(frozen=True, kw_only=True)
class RulePeriod:
    """The whole hour, day, week or month of which a rule's window is the planned part.

    `minimum` and `maximum` are for all of it, and `used` had gone before the plan began. Of
    `unknown_h` no plan tells, as before a site's first run: they take their share of the limits.
    """

    start: datetime
    end: datetime
    minimum: float | None = None
    maximum: float | None = None
    used: float = 0.0
    unknown_h: float = 0.0


@dataclass(frozen=True, kw_only=True)
class RuleRecord:
    """The case's rule or reserve product of this `name`. `periods` has one for each window.

    A count of starts or stops goes on from the units that were `running` when `used` was taken.
    """

    name: str
    sentence: str
    periods: tuple[RulePeriod, ...] = ()
    running: tuple[str, ...] = ()
