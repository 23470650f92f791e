"""Reserve products, with what each provider may hold of them."""

import math
from collections.abc import Mapping

from daemon.common.names import some_of
from daemon.config.reserve_product import ReserveProductConfig
from daemon.planning.case.members import EVERY_RESOURCE, Members
from daemon.planning.case.steps import Steps, compact
from daemon.planning.case.terms import amount_in_words
from daemon.records.rules import RuleRecord
from solver import Case, Provider, ReserveProduct


def reserve_product(
    table: ReserveProductConfig, members: Members, case: Case, steps: Steps
) -> tuple[ReserveProduct, RuleRecord]:
    usual = [unit.name for unit in case.units] + [storage.name for storage in case.storage]
    most_mw = {} if table.providers else dict.fromkeys(usual, math.inf)
    for word, limit_mw in (table.providers or {}).items():
        for name in (each.name for each in members.of([word], EVERY_RESOURCE, "holds no reserve")):
            own_mw = math.inf if limit_mw is None else limit_mw
            most_mw[name] = min(most_mw.get(name, math.inf), own_mw)
    for unit in (unit for unit in case.units if table.response_s and unit.name in most_mw):
        ramp_mw = unit.ramp_up_mw if table.direction == "up" else unit.ramp_down_mw
        most_mw[unit.name] = min(most_mw[unit.name], ramp_mw * (table.response_s or 0.0) / 3600)

    def values(key: str) -> tuple[float, ...]:
        return steps.of(table, key) or (0.0,) * steps.count

    loads_mw = zip(values("need_mw"), case.load_mw, strict=True)
    product = ReserveProduct(
        name=table.name,
        direction=table.direction,
        providers=tuple(Provider(n, mw, compact(values("price"))) for n, mw in most_mw.items()),
        need_mw=compact([mw + table.load_share * max(0.0, load) for mw, load in loads_mw]),
        wind_share=table.wind_share,
        trip_share=table.trip_share,
        duration_h=table.duration_h,
        counts_standby=table.counts_standby,
        exclusive=table.exclusive,
        sell_price=compact([max(0.0, price) for price in values("sell_price")]),
        sell_max_mw=compact(values("sell_max_mw")),
    )
    # A limit above a unit's size says nothing.
    shown_mw = most_mw | {
        u.name: math.inf for u in case.units if u.max_mw <= most_mw.get(u.name, -1)
    }
    return product, RuleRecord(name=table.name, sentence=_sentence(table, shown_mw))


def _sentence(table: ReserveProductConfig, most_mw: Mapping[str, float]) -> str:
    shares = {"the load": table.load_share, "the wind": table.wind_share}
    amounts = [amount_in_words(table.need_mw, "MW")] * bool(table.need_mw)
    amounts += [f"{100 * share:g}% of {what}" for what, share in shares.items() if share]
    needs = [" plus ".join(amounts)] * bool(amounts)
    needs += [f"{100 * table.trip_share:g}% of any trip"] * bool(table.trip_share)
    words = f"{table.direction.title()} reserve"
    words += f" within {table.response_s:g} s" if table.response_s else ""
    words += f" must cover {', and '.join(needs)}" if needs else " is held only for sale"
    providers = (f"{name} ({mw:.3g} MW)" if mw < math.inf else name for name, mw in most_mw.items())
    words += f". It comes from {some_of(providers)}."
    if table.sell_max_mw is not None:
        words += f" Up to {amount_in_words(table.sell_max_mw, 'MW')} more can be sold."
    return words
