"""Reserve products: whether each award fits, what is needed, and what they cost."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from solver.model.case import Case
from solver.model.reserve import ReserveProduct
from solver.model.schedule import Schedule
from solver.model.series import TOLERANCE_MW, TOLERANCE_MWH, value_at
from solver.validation.contribution import Contribution


def awards_mw(schedule: Schedule, product: ReserveProduct, step: int) -> dict[str, float]:
    by_resource = schedule.reserve_mw.get(product.name, {})
    return {name: series[step] for name, series in by_resource.items() if series[step]}


def take_room(
    case: Case, schedule: Schedule, step: int, by_name: Mapping[str, Contribution]
) -> None:
    """Note on each resource what its exclusive awards use up."""
    taken: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for product in (product for product in case.reserve_products if product.exclusive):
        for name, mw in awards_mw(schedule, product, step).items():
            for room, amount in _uses(product, by_name[name], mw):
                taken[name][room] += amount
    for name, rooms in taken.items():
        by_name[name].taken = rooms


def misfits(
    case: Case, schedule: Schedule, step: int, by_name: Mapping[str, Contribution]
) -> Iterator[tuple[str, str]]:
    """Each resource that holds what it may not, and how."""
    for product in case.reserve_products:
        most_mw = {each.name: value_at(each.max_mw, step) for each in product.providers}
        for name, mw in awards_mw(schedule, product, step).items():
            if mw > most_mw.get(name, 0.0) + TOLERANCE_MW:
                yield name, f"may not hold {mw:.3f} MW of {product.name}"
            for room, amount in _uses(product, by_name[name], mw):
                tolerance = TOLERANCE_MWH if room.endswith("mwh") else TOLERANCE_MW
                if by_name[name].left(room) - amount * (not product.exclusive) < -tolerance:
                    yield name, f"has no room for {mw:.3f} MW of {product.name}"


def base_need_mw(product: ReserveProduct, step: int, wind_mw: float) -> float:
    """Apart from trips."""
    return value_at(product.need_mw, step) + product.wind_share * wind_mw


def hourly_cost(case: Case, schedule: Schedule, step: int, wind_mw: float) -> float:
    """What the awards cost, less what is earned by holding more than is needed."""
    cost = 0.0
    for product in case.reserve_products:
        held_mw = awards_mw(schedule, product, step)
        cost += sum(value_at(p.price, step) * held_mw.get(p.name, 0.0) for p in product.providers)
        spare_mw = sum(held_mw.values()) - base_need_mw(product, step, wind_mw)
        sold_mw = min(max(spare_mw, 0.0), value_at(product.sell_max_mw, step))
        cost -= value_at(product.sell_price, step) * sold_mw
    return cost


def _uses(product: ReserveProduct, holder: Contribution, mw: float) -> Iterator[tuple[str, float]]:
    stands_by = product.direction == "up" and product.counts_standby and holder.room("standby") > 0
    yield "standby" if stands_by else product.direction, mw
    yield f"{product.direction}_mwh", mw * product.duration_h
