"""Which line or link keeps power from reaching a bus, or from leaving it."""

from collections.abc import Iterator, Sequence
from functools import cached_property

from solver.model.network import Line, Link, Network
from solver.model.schedule import Schedule
from solver.model.series import value_at
from solver.validation.network import Floats, GridStep, Loading
from solver.validation.reasons import BINDING_MW, Cause
from solver.validation.timeline import PlantStep

_LEAST_SHARE = 0.02  # of a transfer, for a full line to count as in its way
_MOST_CAUSES = 2


class Congestion:
    """The full lines and links of one step."""

    def __init__(
        self, network: Network, schedule: Schedule, grid: GridStep, plant: PlantStep
    ) -> None:
        self._network, self._schedule, self._grid, self._plant = network, schedule, grid, plant

    def causes(self, buses: Sequence[str], inward: bool) -> list[Cause]:
        """What stands between some buses and the resources that could help them, if anything."""
        wiring, sign = self._grid.wiring, -1.0 if inward else 1.0
        helpers = [wiring.index[bus] for bus in self._helpers(inward) if bus]
        shares: dict[Cause, float] = {}
        for here in (wiring.index[bus] for bus in buses):
            beside = [bus for bus in helpers if wiring.island[bus] == wiring.island[here]]
            if len(beside) < len(helpers):
                borders, behind_full_lines = self._borders(here, sign)
                shares |= dict.fromkeys(borders, 1.0)
                beside += behind_full_lines
            for loading, burden in self._burdens if beside else ():
                if (share := (sign * (burden[here] - burden[beside])).max()) > _LEAST_SHARE:
                    name = "contingency" if loading.lost else "line_limit"
                    lost = loading.lost.name if loading.lost else None
                    cause = Cause(name, (loading.line.name,), lost)
                    shares[cause] = max(share, shares.get(cause, 0.0))
        return sorted(shares, key=lambda cause: -shares[cause])[:_MOST_CAUSES]

    def _helpers(self, inward: bool) -> Iterator[str | None]:
        """The buses of the resources that could give more or, if not `inward`, less."""
        plant, step = self._plant, self._plant.step
        for unit in plant.units:
            most_mw = 0.0 if unit.unit.is_out(step) else unit.unit.upper_mw(step)
            if (most_mw - unit.power_mw if inward else unit.power_mw - unit.floor_mw) > BINDING_MW:
                yield unit.bus
        for farm in plant.renewables if inward else ():
            if farm.available_mw - farm.power_mw > BINDING_MW:
                yield farm.bus
        for trade in plant.trades:
            limit_mw = value_at(trade.trade.max_mw if inward else trade.trade.min_mw, step)
            if abs(limit_mw - trade.power_mw) > BINDING_MW:
                yield trade.bus
        for bus, lacking_mw in self._schedule.bus_imbalance_mw.items():
            if lacking_mw[step] < 0 if inward else lacking_mw[step] > 0:
                yield bus

    @property
    def full_lines(self) -> Iterator[Loading]:
        return self._grid.wiring.loadings(self._grid.flow_mw, self._grid.step, -2 * BINDING_MW)

    @cached_property
    def _burdens(self) -> list[tuple[Loading, Floats]]:
        return [(loading, self._grid.wiring.burden(loading)) for loading in self.full_lines]

    def _borders(self, here: int, sign: float) -> tuple[list[Cause], list[int]]:
        """The lines and links at the edge of a bus's island that are out or full.

        One that lies behind a full line is no cause. Its bus is given instead.
        """
        network, wiring, step = self._network, self._grid.wiring, self._grid.step
        out, full, behind, has_link = [], [], [], False
        branches: tuple[Line | Link, ...] = (*network.lines, *network.links)
        for branch in branches:
            ends = [wiring.index[bus] for bus in (branch.from_bus, branch.to_bus)]
            if len(inside := [b for b in ends if wiring.island[b] == wiring.island[here]]) != 1:
                continue
            (end,), has_link = inside, has_link or isinstance(branch, Link)
            if any(sign * (adds[here] - adds[end]) > _LEAST_SHARE for _, adds in self._burdens):
                behind.append(end)
            elif not isinstance(branch, Link) or (limits_mw := _limits_mw(branch, step)) == (0, 0):
                out.append(branch.name)
            else:
                limit_mw = limits_mw[(end == ends[0]) == (sign > 0)]
                if abs(self._schedule.link_mw[branch.name][step] - limit_mw) <= BINDING_MW:
                    full.append(branch.name)
        causes = [Cause("line_outage", tuple(out)), Cause("line_limit", tuple(full))]
        otherwise = [] if has_link or behind else [Cause("unconnected")]
        return [cause for cause in causes if cause.units] or otherwise, behind


def _limits_mw(link: Link, step: int) -> tuple[float, float]:
    return value_at(link.min_mw, step), value_at(link.max_mw, step)
