"""A plan's totals beyond units and wind. They are sums, so a large plant has no more of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from solver import SHORTFALL_KINDS, Case, HourAccount, RequirementCheck, Schedule, value_at

# A line is full from this share of its limit.
FULL_LOADING = 0.999
# A summary stays small, and the metrics few, however many requirements a site has.
MAX_MARGINS = 20
_AT_LIMIT = 0.01


@dataclass(frozen=True, kw_only=True)
class GridFigures:
    """Loading is a line's flow over its limit, with the grid intact. `first` is the first step."""

    first_loading: float = 0.0
    highest_loading: float = 0.0
    first_full_lines: int = 0
    full_lines: int = 0
    first_price_spread: float = 0.0


@dataclass(frozen=True, kw_only=True)
class PlantFigures:
    """`other` is every renewable but wind. The margins are those of the tightest step."""

    other_used_mwh: float = 0.0
    other_curtailed_mwh: float = 0.0
    charged_mwh: float = 0.0
    discharged_mwh: float = 0.0
    end_stored_mwh: float = 0.0
    capacity_mwh: float = 0.0
    imported_mwh: float = 0.0
    exported_mwh: float = 0.0
    trade_cost: float = 0.0
    first_price: float | None = None
    highest_price: float | None = None
    inertia_margin: float = 0.0
    trip_margin_mw: float = 0.0
    grid: GridFigures = field(default_factory=GridFigures)
    margins: Mapping[str, float] = field(default_factory=dict)
    missed_requirements: int = 0
    missed_rules: int = 0  # and reserve products
    binding_rules: int = 0
    stop_cost: float = 0.0
    storage_cost: float = 0.0
    reserve_cost: float = 0.0
    rule_cost: float = 0.0


def binding_steps(check: RequirementCheck) -> int:
    """In how many steps or windows it is at its limit, or beyond."""
    return sum(margin < _AT_LIMIT for margin in check.margins.values())


def exchanges_mw(schedule: Schedule, step: int) -> dict[str, float]:
    """What storage and trades take and give. One's taking does not cancel another's giving."""
    storage = [each.power_mw[step] for each in schedule.storage.values()]
    trades = [series[step] for series in schedule.trade_mw.values()]
    return {
        "charged": sum(-mw for mw in storage if mw < 0),
        "discharged": sum(mw for mw in storage if mw > 0),
        "imported": sum(mw for mw in trades if mw > 0),
        "exported": sum(-mw for mw in trades if mw < 0),
    }


def plant_figures(
    case: Case, schedule: Schedule, steps: Sequence[HourAccount], checks: Sequence[RequirementCheck]
) -> PlantFigures:
    exchanges = [exchanges_mw(schedule, step) for step in range(case.steps)]
    mwh = {way: case.step_h * sum(step[way] for step in exchanges) for way in exchanges[0]}
    rules = {rule.name for rule in case.rules}
    return PlantFigures(
        other_used_mwh=case.step_h * sum(step.other_used_mw for step in steps),
        other_curtailed_mwh=case.step_h * sum(step.other_curtailed_mw for step in steps),
        charged_mwh=mwh["charged"],
        discharged_mwh=mwh["discharged"],
        end_stored_mwh=steps[-1].stored_mwh,
        capacity_mwh=sum(each.capacity_mwh for each in case.storage),
        imported_mwh=mwh["imported"],
        exported_mwh=mwh["exported"],
        trade_cost=sum(step.trade_cost for step in steps),
        first_price=next(iter(schedule.price), None),
        highest_price=max(schedule.price, default=None),
        # These two were released as metrics that a site has even without the requirement.
        inertia_margin=min(step.inertia - step.inertia_needed for step in steps),
        trip_margin_mw=min(s.up_reserve_mw - s.standby_mw - s.worst_trip_mw for s in steps),
        grid=_grid_figures(case, schedule),
        margins={c.name: min(c.margins.values()) for c in checks[:MAX_MARGINS] if c.margins},
        missed_requirements=sum(any(check.shortfall) for check in checks),
        missed_rules=len(schedule.shortfall_mw.keys() - set(SHORTFALL_KINDS)),
        binding_rules=sum(binding_steps(check) > 0 for check in checks if check.name in rules),
        stop_cost=sum(step.stop_cost for step in steps),
        storage_cost=sum(step.storage_cost for step in steps),
        reserve_cost=sum(step.reserve_cost for step in steps),
        rule_cost=sum(step.rule_cost for step in steps),
    )


def _grid_figures(case: Case, schedule: Schedule) -> GridFigures:
    loadings = [
        [_loading(mw, value_at(line.limit_mw, step)) for step, mw in enumerate(flows_mw)]
        for line in (case.network.lines if case.network else ())
        if (flows_mw := schedule.flow_mw.get(line.name))
    ]
    prices = [series[0] for series in schedule.bus_price.values()]
    return GridFigures(
        first_loading=max((line[0] for line in loadings), default=0.0),
        highest_loading=max(map(max, loadings), default=0.0),
        first_full_lines=sum(line[0] >= FULL_LOADING for line in loadings),
        full_lines=sum(max(line) >= FULL_LOADING for line in loadings),
        first_price_spread=max(prices, default=0.0) - min(prices, default=0.0),
    )


def _loading(flow_mw: float, limit_mw: float) -> float:
    return abs(flow_mw) / limit_mw if limit_mw else 0.0
