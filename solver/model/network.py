"""The grid: buses, lines under the lossless DC power flow, and links whose flow is chosen."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from solver.model.series import MAX_MW, Series, order_problems, series_problems, value_at

MAX_BUSES = 10_000
MAX_LINES = 15_000
MAX_CONTINGENCY_PAIRS = 10_000_000  # lines times contingencies, which is one table in memory
_DEMAND_ROUNDING_MW = 5e-3  # by which the buses' demands may miss the system's


@dataclass(frozen=True)
class Bus:
    name: str
    load_mw: Series = 0.0


@dataclass(frozen=True, kw_only=True)
class Line:
    """Flow is positive from `from_bus`. `emergency_mw` holds after the loss of another line."""

    name: str
    from_bus: str
    to_bus: str
    reactance: float
    limit_mw: Series = math.inf
    emergency_mw: Series | None = None
    out: bool | tuple[bool, ...] = False


@dataclass(frozen=True, kw_only=True)
class Link:
    """A DC cable or a border between zones. Flow is positive from `from_bus`."""

    name: str
    from_bus: str
    to_bus: str
    min_mw: Series
    max_mw: Series


@dataclass(frozen=True, kw_only=True)
class Network:
    """`contingencies` names the lines whose loss the others must bear."""

    buses: tuple[Bus, ...]
    lines: tuple[Line, ...] = ()
    links: tuple[Link, ...] = ()
    contingencies: tuple[str, ...] = ()


def network_problems(network: Network, load_mw: Sequence[float]) -> Iterator[str]:
    if too_large := list(_size_problems(network)):
        yield from too_large
        return
    steps, buses = len(load_mw), {bus.name for bus in network.buses}
    for line in network.lines:
        causes = *_end_problems(line, buses), *_line_problems(line, steps)
        yield from (f"line {line.name!r}: {cause}" for cause in causes)
    for link in network.links:
        causes = *_end_problems(link, buses), *_link_problems(link, steps)
        yield from (f"link {link.name!r}: {cause}" for cause in causes)
    for name in sorted(set(network.contingencies) - {line.name for line in network.lines}):
        yield f"the contingency {name!r} is not a line"
    yield from _load_problems(network.buses, load_mw)


def _size_problems(network: Network) -> Iterator[str]:
    if not 1 <= len(network.buses) <= MAX_BUSES:
        yield f"there are {len(network.buses)} buses; plan 1 to {MAX_BUSES}"
    if (branches := len(network.lines) + len(network.links)) > MAX_LINES:
        yield f"there are {branches} lines and links; plan at most {MAX_LINES}"
    if len(network.lines) * len(network.contingencies) > MAX_CONTINGENCY_PAIRS:
        yield (
            f"there are {len(network.contingencies)} contingencies; a grid of"
            f" {len(network.lines)} lines may have {MAX_CONTINGENCY_PAIRS // len(network.lines)}"
        )


def _end_problems(branch: Line | Link, buses: set[str]) -> Iterator[str]:
    for end in {branch.from_bus, branch.to_bus} - buses:
        yield f"{end!r} is not a bus"
    if branch.from_bus == branch.to_bus:
        yield f"both of its ends are at bus {branch.to_bus!r}"


def _line_problems(line: Line, steps: int) -> Iterator[str]:
    if not 1e-9 <= abs(line.reactance) <= 1e9:
        yield f"its reactance is {line.reactance:g}; it must be finite, and not zero"
    yield from series_problems("limit", line.limit_mw, steps, 0, math.inf)
    if line.emergency_mw is not None:
        yield from series_problems("emergency limit", line.emergency_mw, steps, 0, math.inf)
    yield from series_problems("out", line.out, steps, 0, 1)


def _link_problems(link: Link, steps: int) -> Iterator[str]:
    yield from series_problems("minimum", link.min_mw, steps, -MAX_MW)
    yield from series_problems("maximum", link.max_mw, steps, -MAX_MW)
    yield from order_problems("minimum", link.min_mw, "maximum", link.max_mw)


def _load_problems(buses: Sequence[Bus], load_mw: Sequence[float]) -> Iterator[str]:
    problems = [
        problem
        for bus in buses
        for problem in series_problems(
            f"bus {bus.name!r}: demand", bus.load_mw, len(load_mw), -MAX_MW
        )
    ]
    yield from problems
    for step, system_mw in enumerate(() if problems else load_mw):
        total_mw = sum(value_at(bus.load_mw, step) for bus in buses)
        if abs(total_mw - system_mw) > _DEMAND_ROUNDING_MW:
            yield f"step {step + 1}: the buses' demands add up to {total_mw}, not {system_mw}"
            return
