"""Which line or link keeps power from reaching a bus, or from leaving it."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import product

import numpy as np
from numpy.typing import NDArray

from solver.model.network import Line, Link, Network
from solver.model.schedule import Schedule
from solver.model.series import value_at
from solver.validation.network import Floats, GridStep, Loading
from solver.validation.reasons import BINDING_MW, Cause
from solver.validation.timeline import PlantStep

Flags = NDArray[np.bool_]
RulesAgainst = Callable[[str, dict[str, float]], Iterable[str]]

_LEAST_SHARE = 0.02  # of a transfer, for a full line to count as in its way
_MOST_LIMITS = 2
_MOST_BUSES = 20  # of those that lack most, for which causes are sought


class Congestion:
    """The full lines and links of one step."""

    def __init__(
        self, network: Network, schedule: Schedule, grid: GridStep, plant: PlantStep
    ) -> None:
        self._network, self._schedule, self._grid, self._plant = network, schedule, grid, plant
        self._rules_against: RulesAgainst = lambda _name, _changes: ()

    def under(self, plant: PlantStep, rules_against: RulesAgainst) -> "Congestion":
        """With the rules that hold a resource of `plant`, or a flow, counted among the limits."""
        ruled = Congestion(self._network, self._schedule, self._grid, plant)
        ruled._rules_against = rules_against
        return ruled

    def causes(self, buses: Sequence[str], plain: list[Cause], inward: bool) -> list[Cause]:
        """What stands between some buses and the resources that could help them.

        Of the `plain` causes, which know no grid, those stay that lie on this side of it.
        """
        index, sign = self._grid.wiring.index, -1.0 if inward else 1.0
        helpers = np.zeros(len(index), bool)
        helpers[[index[bus] for bus in self._helpers(inward) if bus]] = True
        shares: dict[Cause, float] = {}
        near = np.zeros(len(index), bool)
        for bus in buses[:_MOST_BUSES]:
            reached, entries = self._reach(index[bus], sign)
            near |= reached
            for cause, share in self._barriers(reached, entries, helpers & ~reached, sign):
                shares[cause] = max(share, shares.get(cause, 0.0))
        found = sorted(shares, key=lambda cause: -shares[cause])
        out = tuple(cause.units[0] for cause in found if cause.name == "line_outage")
        limits = [cause for cause in found if cause.name != "line_outage"]
        limits = [c for c in limits if not (c.lost_line and Cause("line_limit", c.units) in limits)]
        far = {each.name for each in self._plant.everything if not near[index[each.bus or ""]]}
        local = [
            cause._replace(units=left)
            for cause in plain
            if (left := tuple(name for name in cause.units if name not in far))
            or not (cause.units or found)
        ]
        barriers = [Cause("line_outage", out)] * bool(out) + limits[:_MOST_LIMITS]
        return barriers + local or [Cause("capacity" if inward else "low_load")]

    def _reach(self, here: int, sign: float) -> tuple[Flags, list[int]]:
        """The buses that more power could pass to or from, and where it enters each island."""
        island = self._grid.wiring.island
        reached, entries = np.zeros(len(island), bool), [here]
        for entry in entries:
            is_open = island == island[entry]
            for _, burden in self._burdens:
                is_open &= sign * (burden[entry] - burden) <= _LEAST_SHARE
            reached |= is_open
            for link in self._network.links:
                for near, far, forward in self._ways(link, sign):
                    is_new = reached[near] and not reached[far] and far not in entries
                    if is_new and self._has_room(link, forward):
                        entries.append(far)
        return reached, entries

    def _barriers(
        self, reached: Flags, entries: list[int], helpers: Flags, sign: float
    ) -> Iterator[tuple[Cause, float]]:
        """The lines and links around `reached` that have help behind them, with their shares."""
        network, wiring, step = self._network, self._grid.wiring, self._grid.step
        out = [line for line in network.lines if value_at(line.out, step)]
        branches: list[Line | Link] = [*out, *network.links]
        ways = [(branch, *way) for branch in branches for way in self._ways(branch, sign)]
        has_way = False
        for branch, near, far, forward in ways:
            if wiring.island[near] == wiring.island[far] and isinstance(branch, Line):
                continue
            has_way |= wiring.island[near] in wiring.island[entries]
            if reached[far] or not helpers[wiring.island != wiring.island[near]].any():
                continue
            is_open = isinstance(branch, Link) and self._has_room(branch, forward)
            if reached[near]:
                is_out = isinstance(branch, Line) or _limits_mw(branch, step) == (0, 0)
                own = Cause("line_outage" if is_out else "line_limit", (branch.name,))
                rules = () if is_out else self._rules_on(branch, forward)
                yield Cause("rule", rules) if rules else own, 1.0
            elif is_open:  # The help behind it counts as standing at its near end.
                helpers = helpers | (np.arange(len(helpers)) == near)
        if not has_way and helpers[wiring.island != wiring.island[entries[0]]].any():
            yield Cause("unconnected"), 0.0
        for entry in entries:
            beside = helpers & (wiring.island == wiring.island[entry])
            for cause, burden in self._burdens if beside.any() else ():
                if (share := (sign * (burden[entry] - burden[beside])).max()) > _LEAST_SHARE:
                    yield cause, share
                    for line in out:
                        if self._relieves(line, burden):
                            yield Cause("line_outage", (line.name,)), share

    def _relieves(self, line: Line, burden: Floats) -> bool:
        """Whether a line that is out would take flow off a full one, were it back."""
        wiring = self._grid.wiring
        a, b = wiring.index[line.from_bus], wiring.index[line.to_bus]
        share = np.sign(self._angles[a] - self._angles[b]) * (burden[a] - burden[b])
        return bool(wiring.island[a] == wiring.island[b] and share > _LEAST_SHARE)

    def _ways(self, branch: Line | Link, sign: float) -> tuple[tuple[int, int, bool], ...]:
        """From each end: that end, the other, and whether help would flow forward."""
        a, b = (self._grid.wiring.index[bus] for bus in (branch.from_bus, branch.to_bus))
        return (a, b, sign > 0), (b, a, sign < 0)

    def _has_room(self, link: Link, forward: bool) -> bool:
        step = self._grid.step
        room_mw = abs(self._schedule.link_mw[link.name][step] - _limits_mw(link, step)[forward])
        return room_mw > BINDING_MW and not self._rules_on(link, forward)

    def _rules_on(self, branch: Line | Link, forward: bool) -> tuple[str, ...]:
        mw = 2 * BINDING_MW if forward else -2 * BINDING_MW
        return tuple(self._rules_against(branch.name, {"power": mw}))

    def _helpers(self, inward: bool) -> Iterator[str | None]:
        """The buses of the resources that could give more or, if not `inward`, less."""
        plant, step = self._plant, self._plant.step
        for unit in plant.units:
            if inward:
                is_barred = unit.unit.is_out(step) or unit.unit.must_stop_in(step)
                is_barred |= unit.is_resting and not unit.stopped_by_choice
                is_barred |= unit.lacks_notice or bool(
                    plant.bars(unit, "up" if unit.on else "start")
                )
                room_mw = 0.0 if is_barred else unit.ceiling_mw - unit.power_mw
            else:
                is_held = unit.unit.must_run_in(step) or unit.is_held_on
                is_held |= unit.before.power_mw > unit.stop_from_mw
                is_held |= unit.on and bool(plant.bars(unit, "stop"))
                room_mw = unit.power_mw - unit.floor_mw * is_held
            if room_mw > BINDING_MW:
                yield unit.bus
        for farm in plant.renewables if inward else ():
            if farm.available_mw - farm.power_mw > BINDING_MW:
                yield farm.bus
        for each in plant.storage:
            if (each.up_reserve_mw if inward else each.down_reserve_mw) > BINDING_MW:
                yield each.bus
        for trade in plant.trades:
            limit_mw = value_at(trade.trade.max_mw if inward else trade.trade.min_mw, step)
            if abs(limit_mw - trade.power_mw) > BINDING_MW:
                yield trade.bus
        for bus, lacking_mw in self._schedule.bus_imbalance_mw.items():
            if lacking_mw[step] < 0 if inward else lacking_mw[step] > 0:
                yield bus

    @cached_property
    def _angles(self) -> Floats:
        return self._grid.wiring.angles(self._grid.put_in_mw)

    @property
    def full_lines(self) -> Iterator[Loading]:
        return self._grid.wiring.loadings(self._grid.flow_mw, self._grid.step, -2 * BINDING_MW)

    @cached_property
    def _burdens(self) -> list[tuple[Cause, Floats]]:
        """For each limit that is reached: by bus, what a MW put in there adds to it."""
        wiring, found = self._grid.wiring, defaultdict[Cause, Floats](lambda: np.zeros(1))
        for full in self.full_lines:
            lost = full.lost.name if full.lost else None
            cause = Cause("contingency" if lost else "line_limit", (full.line.name,), lost)
            found[cause] = wiring.burden(full)
        for line, sign in product(wiring.lines, (1.0, -1.0)):
            for cause in (Cause("rule", (name,)) for name in self._rules_on(line, sign > 0)):
                found[cause] = found[cause] + wiring.burden(Loading(line, None, sign, 0.0))
        return list(found.items())


def _limits_mw(link: Link, step: int) -> tuple[float, float]:
    return value_at(link.min_mw, step), value_at(link.max_mw, step)
