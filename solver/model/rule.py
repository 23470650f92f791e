"""A rule: limits on a weighted sum of the resources' quantities."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from solver.model.series import MAX_COST, Series, order_problems, series_problems

MAX_RULES, MAX_TERMS = 5_000, 100_000
MAX_WINDOW_STEPS = 20_000  # in all the windows of one rule

# By kind of resource, the quantities that a rule may add up.
RULE_QUANTITIES = {
    "unit": ("power", "on", "start", "stop", "fuel"),
    "storage": ("power", "energy"),
    **dict.fromkeys(("renewable", "trade", "line", "link"), ("power",)),
}
# Over a window these are counted. The others are rates, and are multiplied by the step's hours.
COUNTED = ("start", "stop")


@dataclass(frozen=True)
class Term:
    """`weight` times a quantity of the resource, line or link named `of`.

    The quantity is that of `lag` steps before, and is zero before the plan's start. Only the
    built-in requirements have an `of` of None, which is the whole plant.
    """

    of: str | None
    quantity: str = "power"
    weight: Series = 1.0
    lag: int = 0


@dataclass(frozen=True, kw_only=True)
class Rule:
    """The sum of `terms` lies between `minimum` and `maximum`, which are in `unit`.

    That holds in each step or, given `windows` (first step, step after the last), over each of
    them; limits and prices are then by window. An infinite limit is none. A miss costs `price`, if
    there is one. Otherwise it is a shortfall, which is taken before load is shed unless `firm`.
    """

    name: str
    terms: tuple[Term, ...]
    minimum: Series = -math.inf
    maximum: Series = math.inf
    windows: tuple[tuple[int, int], ...] | None = None
    price: Series | None = None
    firm: bool = False
    unit: str = ""

    @property
    def is_count(self) -> bool:
        return all(term.quantity in COUNTED for term in self.terms)

    def spans(self, steps: int) -> tuple[tuple[int, int], ...]:
        """Its windows, or else each step as one."""
        each_step = ((step, step + 1) for step in range(steps))
        return tuple(each_step) if self.windows is None else self.windows


def rule_problems(rule: Rule, steps: int, kind_of: Mapping[str, str]) -> Iterator[str]:
    if not rule.terms:
        yield "it has no terms"
    for term in rule.terms:
        if (kind := kind_of.get(term.of or "")) is None:
            yield f"{term.of!r} is no resource, line or link"
        elif term.quantity not in RULE_QUANTITIES[kind]:
            known = ", ".join(RULE_QUANTITIES[kind])
            yield f"the {kind} {term.of!r} has no quantity {term.quantity!r}; it has {known}"
        if term.lag < 0:
            yield f"the lag of {term.of!r} is negative"
        yield from series_problems(f"the weight of {term.of!r}", term.weight, steps, -1e9, 1e9)
    spans = rule.spans(steps)
    if wrong := [span for span in spans if not 0 <= span[0] < span[1] <= steps]:
        yield f"the window {list(wrong[0])} is empty, or not within the {steps} steps"
    elif sum(end - first for first, end in spans) > MAX_WINDOW_STEPS:
        yield f"its windows hold more than {MAX_WINDOW_STEPS} steps in all"
    yield from series_problems("minimum", rule.minimum, len(spans), -math.inf, MAX_COST)
    yield from series_problems("maximum", rule.maximum, len(spans), -MAX_COST, math.inf)
    yield from order_problems("minimum", rule.minimum, "maximum", rule.maximum)
    if rule.price is not None:
        yield from series_problems("price", rule.price, len(spans), 0, MAX_COST)
