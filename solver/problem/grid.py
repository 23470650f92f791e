"""The network as limits on sums of the power put in at buses.

Few limits ever bind, so the search enforces only those that some schedule broke. Such a limit is
one integer that stands for a step, a line, and the line lost, if any.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from solver.model.case import Case
from solver.model.network import Network
from solver.model.series import TOLERANCE_FLOW_MW
from solver.problem.arrays import Flags, Floats, Ints, by_step
from solver.problem.power_flow import INTACT, PowerFlow

NEGLIGIBLE_FLOW_MW = TOLERANCE_FLOW_MW / 10
_NEGLIGIBLE_FACTOR = 1e-9


class Limits(NamedTuple):
    """`low_mw <= factor @ generation <= high_mw`, with the buses' load moved into the limits."""

    factor: Floats  # by limit and bus
    low_mw: Floats  # by limit and step; infinite where it does not apply
    high_mw: Floats
    keys: Ints  # by limit: the same however many others are enforced


def no_limits(steps: int) -> Limits:
    by_step_mw = np.zeros((0, steps))
    return Limits(np.zeros((0, 1)), by_step_mw, by_step_mw, np.zeros(0, np.int64))


class GridLimits:
    def __init__(self, case: Case, network: Network) -> None:
        bus_of = {bus.name: number for number, bus in enumerate(network.buses)}
        line_of = {line.name: number for number, line in enumerate(network.lines)}
        lines, steps = network.lines, case.steps
        self.load_mw = by_step([bus.load_mw for bus in network.buses], steps)
        self.limit_mw = by_step([line.limit_mw for line in lines], steps)
        self._emergency_mw = by_step(
            [line.limit_mw if line.emergency_mw is None else line.emergency_mw for line in lines],
            steps,
        )
        ends = [(bus_of[line.from_bus], bus_of[line.to_bus]) for line in lines]
        self._ends = np.array(ends, np.int64).reshape(-1, 2)
        self._susceptance = np.array([1 / line.reactance for line in lines])
        self._contingencies = np.unique([line_of[n] for n in network.contingencies]).astype(int)
        # Steps with the same lines out share one power flow.
        out = by_step([line.out for line in lines], steps).T > 0
        numbers: dict[bytes, int] = {}
        self._wiring_of = np.array([numbers.setdefault(row.tobytes(), len(numbers)) for row in out])
        self._out = out[np.unique(self._wiring_of, return_index=True)[1]]
        self._key_shape = steps, max(len(lines), 1), len(lines) + 1
        self._power_flows: dict[int, PowerFlow] = {}

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_power_flows": {}}  # A factorisation cannot be pickled.

    def flows_mw(self, generation_mw: Floats) -> Floats:
        """By line and step."""
        flow_mw = np.zeros(self.limit_mw.shape)
        for power_flow, steps in self._wirings():
            flow_mw[:, steps] = power_flow.flows_mw((generation_mw - self.load_mw)[:, steps])
        return flow_mw

    def shift_factors(self, lines: Ints) -> Iterator[tuple[Floats, Flags]]:
        """For each set of lines in service: the factors by line and bus, and its steps."""
        for power_flow, steps in self._wirings():
            factors = np.array([power_flow.shift_factors(line, INTACT) for line in lines.tolist()])
            factors = factors.reshape(len(lines), len(self.load_mw))
            applies = np.isin(np.arange(len(self._wiring_of)), steps)
            yield factors * (np.abs(factors) > _NEGLIGIBLE_FACTOR), applies

    def overloads(self, generation_mw: Floats, share: float = 1.0) -> tuple[Ints, Floats]:
        """The limits loaded beyond a share, and by step the MW beyond it and out of balance.

        Of a line's contingencies in a step, only the worst is listed.
        """
        flow_mw, keys = self.flows_mw(generation_mw), []
        excess_mw = np.abs(flow_mw) - share * self.limit_mw
        line, step = np.nonzero(excess_mw > NEGLIGIBLE_FLOW_MW)
        keys.append(self._keys(step, line, np.full(len(line), INTACT)))
        total_mw = np.bincount(step, excess_mw[line, step], flow_mw.shape[1]).astype(float)
        for power_flow, steps in self._wirings():
            for step in steps if len(power_flow.lost) else ():
                now_mw = flow_mw[:, step]
                after_mw = np.abs(now_mw[:, None] + power_flow.takeover * now_mw[power_flow.lost])
                beyond_mw = after_mw.max(axis=1) - share * self._emergency_mw[:, step]
                line = np.flatnonzero(beyond_mw > NEGLIGIBLE_FLOW_MW)
                lost = power_flow.lost[after_mw[line].argmax(axis=1)]
                keys.append(self._keys(np.full(len(line), step), line, lost))
                total_mw[step] += beyond_mw[line].sum()
            by_island = np.zeros((power_flow.islands, len(steps)))
            np.add.at(by_island, power_flow.island, (generation_mw - self.load_mw)[:, steps])
            unlocated_mw = np.abs(by_island[1:])
            total_mw[steps] += (unlocated_mw * (unlocated_mw > NEGLIGIBLE_FLOW_MW)).sum(axis=0)
        return np.unique(np.concatenate(keys)), total_mw

    def limits(self, enforced: Ints, *, in_all_steps: bool = False) -> Limits:
        """Each island's balance but the first's, which the system's implies; then the enforced."""
        factors: list[Floats] = []
        widths_mw: list[Floats] = []
        keys: list[int] = []
        step, line, lost = np.unravel_index(enforced, self._key_shape)
        for wiring, (power_flow, steps) in enumerate(self._wirings()):
            applies = self._wiring_of == wiring
            for island in range(1, power_flow.islands):
                factors.append(1.0 * (power_flow.island == island))
                widths_mw.append(np.where(applies, 0.0, np.inf))
                keys.append(-island * len(applies) - wiring)
            rows: dict[tuple[int, int], Floats] = {}
            for at in np.flatnonzero(applies[step]).tolist():
                pair, when = (int(line[at]), int(lost[at]) - 1), steps if in_all_steps else step[at]
                ratings_mw = self.limit_mw if pair[1] == INTACT else self._emergency_mw
                width_mw = rows.setdefault(pair, np.full(len(applies), np.inf))
                width_mw[when] = ratings_mw[pair[0], when]
            factors += (power_flow.shift_factors(*pair) for pair in rows)
            widths_mw += rows.values()
            keys += (int(self._keys(steps[0], *pair)) for pair in rows)
        factor = np.array(factors).reshape(-1, len(self.load_mw))
        factor[np.abs(factor) < _NEGLIGIBLE_FACTOR] = 0.0
        of_load_mw, width_mw = factor @ self.load_mw, np.reshape(widths_mw, (-1, len(applies)))
        return Limits(factor, of_load_mw - width_mw, of_load_mw + width_mw, np.array(keys, int))

    def not_covered(self, enforced: Ints, keys: Ints) -> Ints:
        """Those of the enforced that the limits with these keys do not cover."""
        step, line, lost = np.unravel_index(enforced, self._key_shape)
        first_steps = np.unique(self._wiring_of, return_index=True)[1]
        return enforced[
            ~np.isin(self._keys(first_steps[self._wiring_of[step]], line, lost - 1), keys)
        ]

    def _keys(self, step: Ints | int, line: Ints | int, lost: Ints | int) -> Ints:
        return np.asarray(np.ravel_multi_index((step, line, lost + 1), self._key_shape))

    def _wirings(self) -> Iterator[tuple[PowerFlow, Ints]]:
        for wiring, out in enumerate(self._out):
            if wiring not in self._power_flows:
                self._power_flows[wiring] = PowerFlow(
                    self._ends, self._susceptance * ~out, len(self.load_mw), self._contingencies
                )
            yield self._power_flows[wiring], np.flatnonzero(self._wiring_of == wiring)
