"""A trade's limits and prices in each step.

Series come from separate files, and can contradict each other in some step. That step is then
planned on the careful side, with a warning, so that planning goes on.
"""

from collections.abc import Iterator, Sequence
from statistics import fmean

from daemon.common.clock import HOUR, MINUTE
from daemon.config import TradeConfig
from daemon.planning.case.steps import Steps, compact
from daemon.planning.state import State
from solver import Trade

Values = Sequence[float]


def trade(table: TradeConfig, steps: Steps, state: State | None = None) -> Trade:
    min_mw, max_mw = map(list, _limits_mw(table, steps))
    for step, mw in enumerate(_closed_mw(table, steps, state) if state else ()):
        min_mw[step] = max_mw[step] = min(max(mw, min_mw[step]), max_mw[step])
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


def _closed_mw(table: TradeConfig, steps: Steps, state: State) -> Iterator[float]:
    """The last plan's flows, in the steps whose gate has closed and as far as that plan reaches."""
    if not (table.notice_h and (last := state.in_force.get(table.name))):
        return
    for step in range(steps.count):
        begins = steps.start + step * steps.minutes * MINUTE
        asked = [
            last.setpoint(last.plan.step_at(begins + m * MINUTE)) for m in range(steps.minutes)
        ]
        if begins >= state.now + table.notice_h * HOUR or None in asked:
            return
        yield fmean(each.power_mw for each in asked if each)


def _limits_mw(table: TradeConfig, steps: Steps) -> tuple[Values, Values]:
    exports, imports = steps.of(table, "export_mw"), steps.of(table, "import_mw")
    # Beyond a nomination, only what has a limit and a price can be traded.
    has_price = table.buy_price is not None or table.sell_price is not None
    nothing = (0.0,) * steps.count
    min_mw = [0.0 - mw for mw in exports] if exports and has_price else list(nothing)
    max_mw = list(imports if imports and table.buy_price is not None else nothing)
    beyond_mw = {}
    for step, mw in steps.agreed(table, "nominated_mw").items():
        flow_mw = max(mw, 0.0 - exports[step]) if exports else mw
        min_mw[step] = max_mw[step] = flow_mw = min(flow_mw, imports[step]) if imports else flow_mw
        if flow_mw != mw:
            beyond_mw[step] = abs(mw - flow_mw)
    if beyond_mw:
        worst_mw, during = max(beyond_mw.values()), steps.during(list(beyond_mw))
        steps.warnings.add("nomination_beyond_limit", table.name, magnitude=worst_mw, **during)
    return min_mw, max_mw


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
