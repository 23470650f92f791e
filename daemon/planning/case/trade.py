"""A trade's limits and prices in each step.

Series come from separate files, and can contradict each other in some step. That step is then
planned on the careful side, with a warning, so that planning goes on.
"""

import math
from collections.abc import Sequence

from daemon.config import TradeConfig
from daemon.planning.case.steps import Steps, compact
from solver import Trade

Values = Sequence[float]


def trade(table: TradeConfig, steps: Steps) -> Trade:
    min_mw, max_mw = _limits_mw(table, steps)
    buy, sell = _prices(table, steps, min_mw, max_mw)
    return Trade(
        name=table.name,
        min_mw=compact(min_mw),
        max_mw=compact(max_mw),
        buy_price=compact(buy),
        sell_price=compact(sell),
        can_trip=table.can_trip,
        bus=table.bus,
    )


def _limits_mw(table: TradeConfig, steps: Steps) -> tuple[Values, Values]:
    nominated = steps.of(table, "nominated_mw")
    unset = (0.0 if nominated is None else math.inf,) * steps.count
    min_mw = [0.0 - mw for mw in steps.of(table, "export_mw") or unset]
    max_mw = steps.of(table, "import_mw") or unset
    if nominated is None:
        return min_mw, max_mw
    flow_mw = [min(max(mw, min_mw[step]), max_mw[step]) for step, mw in enumerate(nominated)]
    if cut := [step for step, mw in enumerate(nominated) if mw != flow_mw[step]]:
        mw = max(abs(nominated[step] - flow_mw[step]) for step in cut)
        steps.warnings.add("nomination_beyond_limit", table.name, magnitude=mw, **steps.during(cut))
    return flow_mw, flow_mw


def _prices(
    table: TradeConfig, steps: Steps, min_mw: Values, max_mw: Values
) -> tuple[Values, Values]:
    given_buy, given_sell = steps.of(table, "buy_price"), steps.of(table, "sell_price")
    buy = list(given_buy or given_sell or (0.0,) * steps.count)
    sell, lowered = list(given_sell or buy), []
    for step in (step for step in range(steps.count) if sell[step] > buy[step]):
        if max_mw[step] <= 0:
            buy[step] = sell[step]
        else:
            sell[step] = buy[step]
            lowered += [step] * (min_mw[step] < 0)
    if lowered:
        steps.warnings.add("sell_above_buy_price", table.name, **steps.during(lowered))
    return buy, sell
