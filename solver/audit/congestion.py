"""Which line or link keeps power from reaching a bus, or from leaving it."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from solver.audit.network import Floats, GridStep, Loading
from solver.audit.reasons import BINDING_MW, Cause
from solver.audit.timeline import PlantStep
from solver.model.network import Network
from solver.model.schedule import Schedule
from solver.model.series import value_at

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
                shares |= dict.fromkeys(self._borders(wiring.island[here], sign), 1.0)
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

    @cached_property
    def _burdens(self) -> list[tuple[Loading, Floats]]:
        grid = self._grid
        full = grid.wiring.loadings(grid.flow_mw, grid.step, -2 * BINDING_MW)
        return [(loading, grid.wiring.burden(loading)) for loading in full]

    def _borders(self, island: np.int64, sign: float) -> list[Cause]:
        """The lines that are out, and the links that are full, at an island's edge."""
        wiring, step = self._grid.wiring, self._grid.step

        def leaves(from_bus: str, to_bus: str) -> int:
            inside = [wiring.island[wiring.index[bus]] == island for bus in (from_bus, to_bus)]
            return int(inside[0]) - int(inside[1])

        out = tuple(one.name for one in self._network.lines if leaves(one.from_bus, one.to_bus))
        links = [link for link in self._network.links if leaves(link.from_bus, link.to_bus)]
        full = []
        for link in links:
            forward = sign * leaves(link.from_bus, link.to_bus) > 0
            limit_mw = value_at(link.max_mw if forward else link.min_mw, step)
            if abs(self._schedule.link_mw[link.name][step] - limit_mw) <= BINDING_MW:
                full.append(link.name)
        causes = [Cause("line_outage", out), Cause("line_limit", tuple(full))]
        return [c for c in causes if c.units] or ([] if links else [Cause("unconnected")])
