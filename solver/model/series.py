"""Quantities that are one number or one for each step, with their ranges and tolerances."""

from collections.abc import Iterator

MAX_MW = 1e7
MAX_COST = 1e12
TOLERANCE_MW = 1e-3
TOLERANCE_MWH = 1e-2
TOLERANCE_FLOW_MW = 1e-2
TOLERANCE_H = 1e-6

Series = float | tuple[float, ...]


def value_at(series: Series, step: int) -> float:
    """A series' value in a step. A single number holds in every step."""
    return series[step] if isinstance(series, tuple | list) else series


def series_problems(
    label: str, series: Series, steps: int, low: float = 0.0, high: float = MAX_MW
) -> Iterator[str]:
    """A wrong length, and the first value that is out of range."""
    if not isinstance(series, tuple | list):
        if not low <= series <= high:
            yield f"{label}: {series:g} is not between {low:g} and {high:g}"
        return
    if len(series) != steps:
        yield f"{label} has {len(series)} values for {steps} steps"
    for step, value in enumerate(series, 1):
        if not low <= value <= high:
            yield f"{label}, step {step}: {value:g} is not between {low:g} and {high:g}"
            return


def order_problems(low_label: str, low: Series, high_label: str, high: Series) -> Iterator[str]:
    """The first step in which one series exceeds another that should lie above it."""
    lengths = [len(series) for series in (low, high) if isinstance(series, tuple | list)]
    for step in range(min(lengths, default=1)):
        if (lower := value_at(low, step)) > (upper := value_at(high, step)):
            when = f" in step {step + 1}" if lengths else ""
            yield f"{low_label} {lower:g} exceeds {high_label} {upper:g}{when}"
            return
