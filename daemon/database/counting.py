"""Adding a run to the database's totals. Each minute is counted once, whatever the steps were."""

from daemon.common.clock import HOUR, MINUTE, step_of
from daemon.database.records import LifetimeTotals
from daemon.records.plan import Plan
from daemon.records.plant_figures import exchanges_mw


def count_plan(totals: LifetimeTotals, plan: Plan) -> None:
    totals.runs["success"] += 1
    totals.run_seconds += plan.seconds
    totals.restarts.update(restart.variant for restart in plan.restarts)
    totals.lost_restarts += sum(restart.lost for restart in plan.restarts)
    totals.changed_unit_hours += plan.figures.changed_unit_hours
    # Prometheus misses the first rise of a counter that it has not seen at zero.
    totals.fuel_burnt = {use.fuel: 0.0 for use in plan.fuel_use} | totals.fuel_burnt
    if plan.winner:
        totals.wins[plan.winner] += 1


def count_followed_steps(totals: LifetimeTotals, previous: Plan, plan: Plan) -> None:
    """Count a step only once a later plan exists: until then it can still be replaced."""
    totals.missed_runs += _missed_runs(previous, plan)
    since = max(previous.start, totals.counted_until or previous.start)
    for step, begins in enumerate(previous.times):
        followed_h = (min(plan.start, begins + previous.step) - max(since, begins)) / HOUR
        if followed_h > 0:
            for name, amount in _amounts(previous, step, followed_h, begins >= since).items():
                totals.binding[name] = totals.binding.get(name, 0.0) + max(0.0, amount)
            for use in previous.fuel_use:
                burnt = use.amount[step] * followed_h / previous.case.step_h
                totals.fuel_burnt[use.fuel] = totals.fuel_burnt.get(use.fuel, 0.0) + max(0.0, burnt)


def _missed_runs(previous: Plan, plan: Plan) -> int:
    """The scheduled runs that lay between two plans."""
    every = max(previous.every_min, plan.every_min) * MINUTE
    first_due = step_of(previous.start, every) + every
    return max(0, -((first_due - plan.start) // every))


def _amounts(plan: Plan, step: int, hours: float, from_its_start: bool) -> dict[str, float]:
    """What some hours of a step add. A plan with shorter steps can take over in mid-step."""
    account = plan.accounts[step]
    share = hours / plan.case.step_h
    once = account.start_cost + account.stop_cost
    cost = share * (account.cost - once) + once * from_its_start
    return {
        "cost": cost,
        # A counter cannot fall, so a step that earns more than it costs has one of its own.
        "income": -cost,
        "starts": account.starts * from_its_start,
        "load_mwh": hours * account.load_mw,
        "wind_used_mwh": hours * account.wind_used_mw,
        "wind_curtailed_mwh": hours * account.wind_curtailed_mw,
        "unserved_mwh": hours * plan.schedule.short_mw("load", step),
        "renewable_used_mwh": hours * account.other_used_mw,
        "renewable_curtailed_mwh": hours * account.other_curtailed_mw,
        **{f"{way}_mwh": hours * mw for way, mw in exchanges_mw(plan.schedule, step).items()},
        "co2_tonnes": share * sum(use.co2_t[step] for use in plan.fuel_use),
    }
