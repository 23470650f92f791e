"""What a plan keeps of the site's rules, beside their terms and limits in its case."""

import math
from dataclasses import dataclass
from datetime import datetime

from daemon.common.clock import HOUR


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

    def left(self, share: float, is_count: bool) -> tuple[float, float]:
        """The limits for a window that is a `share` of the rest of its period.

        Starts and stops are not shared out: all that are left may be used, and none is owed early.
        """
        known = 1 - self.unknown_h * HOUR / (self.end - self.start)
        low = -math.inf if self.minimum is None else self.minimum
        high = math.inf if self.maximum is None else self.maximum
        if is_count:
            return low - self.used if share == known == 1 else -math.inf, high - self.used
        return (low * known - self.used) * share, (high * known - self.used) * share


@dataclass(frozen=True, kw_only=True)
class RuleRecord:
    """The case's rule or reserve product of this `name`. `periods` has one for each window.

    A count of starts or stops goes on from the units that were `running` when `used` was taken.
    """

    name: str
    sentence: str
    periods: tuple[RulePeriod, ...] = ()
    running: tuple[str, ...] = ()
