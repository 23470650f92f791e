"""Power flows from bus angles, and the grid's rules. The search has a power flow of its own."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from solver.model.network import Line, Network
from solver.model.schedule import Schedule
from solver.model.series import TOLERANCE_FLOW_MW, TOLERANCE_MW, value_at
from solver.validation.timeline import PlantStep

Floats = NDArray[np.float64]


class Loading(NamedTuple):
    """A line at or beyond its limit, as it stands or after the loss of another."""

    line: Line
    lost: Line | None
    flow_mw: float
    limit_mw: float


class Wiring:
    """The lines that are in service together."""

    def __init__(self, network: Network, lines: Sequence[Line]) -> None:
        self.lines, self.index = lines, {bus.name: i for i, bus in enumerate(network.buses)}
        ends = [self.index[bus] for line in lines for bus in (line.from_bus, line.to_bus)]
        places = np.arange(len(lines)).repeat(2), np.array(ends, int)
        shape = len(lines), len(self.index)
        self._ends = sparse.csr_array((np.tile([1.0, -1.0], len(lines)), places), shape=shape)
        self._admittance = np.array([1 / line.reactance for line in lines])
        self.island = connected_components(abs(self._ends.T) @ abs(self._ends))[1]
        # Grounding one bus of each island fixes its angles, and takes up no power if it balances.
        grounded = np.zeros(len(self.index))
        grounded[np.unique(self.island, return_index=True)[1]] = 1.0
        nodal = self._ends.T @ sparse.diags_array(self._admittance, shape=(len(lines),) * 2)
        self._angles = splu(sparse.csc_array(nodal @ self._ends + sparse.diags_array(grounded)))
        listed = set(network.contingencies)
        self._takeover: dict[int, Floats] = {}
        for number, line in enumerate(lines):
            if line.name in listed:
                shares = self.transfer(line.from_bus, line.to_bus)
                if shares[number] <= 1 - 1e-6:  # Otherwise its loss would split the grid.
                    self._takeover[number] = shares / (1 - shares[number])
                    self._takeover[number][number] = -1.0

    def flows_mw(self, put_in_mw: Floats) -> Floats:
        return self._admittance * (self._ends @ self._angles.solve(put_in_mw))

    def angles(self, put_in_mw: Floats) -> Floats:
        return np.asarray(self._angles.solve(put_in_mw))

    def transfer(self, from_bus: str, to_bus: str) -> Floats:
        """Each line's share of a MW that is sent from one bus to another."""
        put_in_mw = np.zeros(len(self.index))
        put_in_mw[self.index[from_bus]] += 1.0
        put_in_mw[self.index[to_bus]] -= 1.0
        return self.flows_mw(put_in_mw)

    def burden(self, loading: Loading) -> Floats:
        """By bus, how much a MW put in there adds to a loading, up to a constant in each island."""
        weights = np.zeros(len(self.lines))
        weights[number := self.lines.index(loading.line)] = 1.0
        if loading.lost:
            lost = self.lines.index(loading.lost)
            weights[lost] += self._takeover[lost][number]
        pull = self._ends.T @ (weights * self._admittance)
        return np.sign(loading.flow_mw or 1.0) * self._angles.solve(pull)

    def loadings(self, flow_mw: Floats, step: int, margin_mw: float) -> Iterator[Loading]:
        """The limits that the flows exceed by more than a margin, which may be negative."""
        limit_mw = np.array([value_at(line.limit_mw, step) for line in self.lines])
        for number in np.flatnonzero(np.abs(flow_mw) > limit_mw + margin_mw).tolist():
            yield Loading(self.lines[number], None, flow_mw[number], limit_mw[number])
        for number, line in enumerate(self.lines if self._takeover else ()):
            if line.emergency_mw is not None:
                limit_mw[number] = value_at(line.emergency_mw, step)
        for lost, shares in self._takeover.items():
            after_mw = flow_mw + shares * flow_mw[lost]
            for number in np.flatnonzero(np.abs(after_mw) > limit_mw + margin_mw).tolist():
                line = self.lines[number]
                yield Loading(line, self.lines[lost], after_mw[number], limit_mw[number])


class GridStep(NamedTuple):
    """The grid in one step. `put_in_mw` is by bus, and `flow_mw` by line in service."""

    step: int
    wiring: Wiring
    put_in_mw: Floats
    flow_mw: Floats


def grid_steps(
    network: Network, schedule: Schedule, plants: Sequence[PlantStep]
) -> Iterator[GridStep]:
    wiring = None
    for plant in plants:
        step = plant.step
        lines = [line for line in network.lines if not value_at(line.out, step)]
        if wiring is None or lines != wiring.lines:
            wiring = Wiring(network, lines)
        put_in_mw = -np.array([value_at(bus.load_mw, step) for bus in network.buses], float)
        for resource in plant.everything:
            put_in_mw[wiring.index[resource.bus or ""]] += resource.power_mw
        for bus, series in schedule.bus_imbalance_mw.items():
            put_in_mw[wiring.index[bus]] += series[step]
        for link in network.links:
            put_in_mw[wiring.index[link.from_bus]] -= schedule.link_mw[link.name][step]
            put_in_mw[wiring.index[link.to_bus]] += schedule.link_mw[link.name][step]
        yield GridStep(step, wiring, put_in_mw, wiring.flows_mw(put_in_mw))


def broken_rules(
    network: Network, schedule: Schedule, grid: GridStep
) -> Iterator[tuple[str, str, str]]:
    """The rule, the subject and the detail of all that is wrong with the grid in a step."""
    step, wiring = grid.step, grid.wiring
    for link in network.links:
        low_mw, high_mw = value_at(link.min_mw, step), value_at(link.max_mw, step)
        flow_mw = schedule.link_mw[link.name][step]
        if not low_mw - TOLERANCE_MW <= flow_mw <= high_mw + TOLERANCE_MW:
            yield "link", link.name, f"carries {flow_mw:.3f} MW, outside {low_mw:g} to {high_mw:g}"
    lacking_mw = [series[step] for series in schedule.bus_imbalance_mw.values()]
    shed_mw, dumped_mw = (sum(max(sign * mw, 0.0) for mw in lacking_mw) for sign in (1, -1))
    declared_mw = schedule.short_mw("load", step), schedule.short_mw("surplus", step)
    if max(abs(shed_mw - declared_mw[0]), abs(dumped_mw - declared_mw[1])) > TOLERANCE_MW:
        yield "bus_imbalance", "system", "the buses' imbalances do not add up to the shortfall"
    if (worst_mw := np.abs(np.bincount(wiring.island, grid.put_in_mw)).max()) > TOLERANCE_FLOW_MW:
        yield "island_balance", "system", f"an island is out of balance by {worst_mw:.3f} MW"
        return
    for line, lost, flow_mw, limit_mw in wiring.loadings(grid.flow_mw, step, TOLERANCE_FLOW_MW):
        without = f" without {lost.name}" if lost else ""
        yield "line_limit", line.name, f"carries {flow_mw:.3f} MW of {limit_mw:g}{without}"
    for line, flow_mw in zip(wiring.lines, grid.flow_mw.tolist(), strict=True):
        stated_mw = schedule.flow_mw.get(line.name)
        if stated_mw and abs(stated_mw[step] - flow_mw) > 2 * TOLERANCE_FLOW_MW:
            yield "flow", line.name, f"states {stated_mw[step]:.3f} MW, but carries {flow_mw:.3f}"
