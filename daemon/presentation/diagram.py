"""A drawing of the grid. A case has no coordinates, so the buses are placed by how they connect."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from daemon.presentation.numbers import LEAST_MW, per_mwh
from daemon.presentation.topics.network import Branch, branches_of
from daemon.presentation.topics.renewable import curtailed_mw
from daemon.records.plan import Plan
from solver import Case, Schedule

MAX_BUSES = 120
# A larger grid is shown around its most loaded lines.
SEED_LINES = 14
NEAR_BUSES = 80
_MARGIN_PX = np.array([55.0, 18.0])
_LABEL_PX = 7.5  # for each letter, as the page draws it
_MAX_LETTERS = 12
_CLEAR_PX = 24.0


def diagram_of(plan: Plan, currency: str) -> dict[str, Any]:
    """All buses, and all lines with the most loaded first. A bus that is drawn has a place."""
    case, schedule, branches = plan.case, plan.schedule, branches_of(plan)
    assert case.network
    drawn = names = [bus.name for bus in case.network.buses]
    notes = []
    if len(names) > MAX_BUSES:
        drawn = _around(branches) or names[:NEAR_BUSES]
        notes.append(
            f"Of {len(names):,} buses, the {len(drawn)} near the most loaded lines are drawn. "
            "The search finds them all."
        )
    if case.network.contingencies:
        notes.append("A line may be held below its limit, so that it can bear the loss of another.")
    near = set(drawn)
    pairs = tuple(
        sorted({(b.from_bus, b.to_bus) for b in branches if {b.from_bus, b.to_bus} <= near})
    )
    size, places = _layout(tuple(drawn), pairs)
    place_of = dict(zip(drawn, places, strict=True))
    curtailed = _curtailed_by_bus(case, schedule)
    prices = [price for bus in names for price in schedule.bus_price.get(bus, ())]
    return {
        "size": size,
        "note": " ".join(notes),
        "price_unit": per_mwh(currency),
        "price_range": np.percentile(prices or [0], [2, 98]).round(1).tolist(),
        "busiest_step": max(
            range(case.steps), key=lambda step: sum(each.loading[step] ** 8 for each in branches)
        ),
        "buses": [
            {
                "name": name,
                "place": place_of.get(name),
                "price": schedule.bus_price.get(name),
                "curtailed_mw": curtailed.get(name),
                "imbalance_mw": schedule.bus_imbalance_mw.get(name),
            }
            for name in names
        ],
        "branches": [
            {
                "name": branch.name,
                "from": branch.from_bus,
                "to": branch.to_bus,
                "lane": lane,
                "flow_mw": branch.flow_mw,
                "loading": branch.loading,
                "out": branch.out,
                "full": branch.full,
                "lost": branch.lost,
                "has_limit": branch.has_limit,
            }
            for branch, lane in zip(branches, _lanes(branches), strict=True)
        ],
    }


def _around(branches: Sequence[Branch]) -> list[str]:
    graph = nx.Graph((each.from_bus, each.to_bus) for each in branches)
    seeds = branches[: max(SEED_LINES, sum(each.binds for each in branches))]
    ends = [bus for each in seeds for bus in (each.from_bus, each.to_bus)]
    neighbours = [other for bus in ends for other in graph[bus]]
    return list(dict.fromkeys(ends + neighbours))[: min(MAX_BUSES, max(NEAR_BUSES, len(set(ends))))]


def _lanes(branches: Sequence[Branch]) -> Iterable[float]:
    """How far each of several parallel lines lies to the right of the middle."""
    totals = Counter(frozenset((each.from_bus, each.to_bus)) for each in branches)
    seen: Counter[frozenset[str]] = Counter()
    for branch in branches:
        ends = frozenset((branch.from_bus, branch.to_bus))
        yield (seen[ends] - (totals[ends] - 1) / 2) * (-1 if branch.from_bus > branch.to_bus else 1)
        seen[ends] += 1


def _curtailed_by_bus(case: Case, schedule: Schedule) -> dict[str | None, list[float]]:
    totals: dict[str | None, NDArray[np.float64]] = defaultdict(lambda: np.zeros(case.steps))
    for farm in case.renewables:
        totals[farm.bus] += curtailed_mw(farm, schedule)
    return {bus: mw.tolist() for bus, mw in totals.items() if mw.max() > LEAST_MW}


@lru_cache(4)
def _layout(
    buses: tuple[str, ...], pairs: tuple[tuple[str, str], ...]
) -> tuple[list[int], list[list[float]]]:
    """The canvas and each bus's place, in pixels. Distances follow the number of lines between."""
    graph = nx.Graph()
    graph.add_nodes_from(buses)
    graph.add_edges_from(pairs)
    hops = dict(nx.all_pairs_shortest_path_length(graph))
    # Islands lie as far apart as the ends of the widest one.
    apart = 1 + max(max(row.values()) for row in hops.values())
    distances = {bus: {other: hops[bus].get(other, apart) for other in buses} for bus in buses}
    start = nx.spring_layout(graph, seed=0)
    found = nx.kamada_kawai_layout(graph, dist=distances, pos=start)
    points = np.array([found[bus] for bus in buses])
    points -= points.mean(axis=0)
    points = points @ np.linalg.svd(points)[2].T  # The longest way lies across.
    width = min(1100, max(420, round(125 * math.sqrt(len(buses)))))
    size = np.array([width, round(0.62 * width)])
    reach = np.maximum(np.ptp(points, axis=0), 0.2 * np.ptp(points) + 1e-9)
    middle = (points.max(axis=0) + points.min(axis=0)) / 2
    points = size / 2 + (points - middle) / reach * (size - 2 * _MARGIN_PX)
    return size.tolist(), _spread(points, buses, pairs, size).round(1).tolist()


def _spread(
    points: NDArray[np.float64],
    buses: Sequence[str],
    pairs: Sequence[tuple[str, str]],
    size: NDArray[np.int64],
) -> NDArray[np.float64]:
    """Push apart labels that touch, and push each off the lines that only pass it."""
    ends = np.array([[buses.index(bus) for bus in pair] for pair in pairs], int).reshape(-1, 2)
    widths = np.array([10 + _LABEL_PX * min(len(bus), _MAX_LETTERS) for bus in buses])
    room = np.stack(np.broadcast_arrays((widths[:, None] + widths) / 2 + 26, 44.0), axis=-1)
    points = points + np.random.default_rng(0).normal(0, 0.1, points.shape)
    for _ in range(200):
        gaps = (points[:, None] - points) / room
        length = np.linalg.norm(gaps, axis=-1, keepdims=True)
        push = gaps / np.maximum(length, 1e-9) * np.maximum(0, 1 - length) * room
        points += 0.3 * (push.sum(axis=1) + _off_lines(points, ends))
        points = np.clip(points, _MARGIN_PX, size - _MARGIN_PX)
    return points


def _off_lines(points: NDArray[np.float64], ends: NDArray[np.int64]) -> NDArray[np.float64]:
    """A line that runs under a bus would seem to end there."""
    starts, ways = points[ends[:, 0]], points[ends[:, 1]] - points[ends[:, 0]]
    offsets = points[:, None] - starts
    along = (offsets * ways).sum(axis=-1) / np.maximum((ways**2).sum(axis=-1), 1e-9)
    away = offsets - along[..., None] * ways
    distance = np.linalg.norm(away, axis=-1)
    overlap = np.maximum(0, _CLEAR_PX - distance) * ((along > 0.05) & (along < 0.95))
    push: NDArray[np.float64] = away * (overlap / np.maximum(distance, 1e-9))[..., None]
    return push.sum(axis=1)
