"""Why a schedule is short, or curtails renewables, in words that an operator can act on."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain
from typing import TYPE_CHECKING

from solver.model.case import Case
from solver.model.schedule import Schedule
from solver.model.series import TOLERANCE_MW, value_at
from solver.model.shortfall import proven_share
from solver.validation import binding_limits
from solver.validation.accounts import HourAccount, ScheduleSteps
from solver.validation.binding_rules import BindingRules
from solver.validation.idle_units import IdleUnits
from solver.validation.missed_rules import rule_causes
from solver.validation.reasons import BINDING_MW, GRID_CAUSES, OUTAGES, Cause, listed, ranked
from solver.validation.requirements import requirements_of
from solver.validation.timeline import PlantStep, plant_steps

if TYPE_CHECKING:
    from solver.validation.congestion import Congestion


@dataclass(frozen=True, kw_only=True)
class Finding:
    """`kind` is "load", "surplus", "curtailment" or a requirement's name. `hour` is the step.

    `cause` is the main one, and `units` are the resources, lines, rules or products behind it, the
    largest share first. `text` also names lesser causes. With a network, `buses` says where, and
    `lost_line` names the contingency that binds.
    """

    hour: int
    kind: str
    amount_mw: float
    cause: str
    units: tuple[str, ...]
    text: str
    buses: tuple[str, ...] = ()
    lost_line: str | None = None
    grid_reason: str = ""  # the part of `text` that blames lines and links

    @property
    def reason(self) -> str:
        """The part of `text` that names the causes."""
        return self.text.partition(": ")[2]

    @property
    def is_from_the_grid(self) -> bool:
        return self.cause in GRID_CAUSES or bool(self.grid_reason)


def explain(case: Case, schedule: Schedule) -> tuple[Finding, ...]:
    """One finding for each step and kind of shortfall, and for each step with curtailment."""
    return tuple(finding for finding, _ in findings_with_causes(case, schedule))


def findings_with_causes(case: Case, schedule: Schedule) -> Iterator[tuple[Finding, list[Cause]]]:
    """Each finding, with all the causes that its text names."""
    steps = ScheduleSteps(case, schedule)
    idle = None if proven_share(schedule) == 1 else IdleUnits(steps)
    checks = {c.name: c for c in requirements_of(steps) if c.name in schedule.shortfall_mw}
    rules, binding = {rule.name: rule for rule in case.rules}, BindingRules(steps)
    for step, grid in enumerate(_congestions(case, schedule, steps.plants)):
        totals = steps.accounts[step]
        amounts = {kind: schedule.short_mw(kind, step) for kind in ("load", "surplus", *checks)}
        amounts["curtailment"] = totals.wind_curtailed_mw + totals.other_curtailed_mw
        for kind, amount in amounts.items():
            if amount <= (TOLERANCE_MW if kind == "curtailment" else 0.0):
                continue
            written = f"{amount:{',.0f' if amount >= 100 else '.3g'}}"
            plant = binding.plant(step, kind)
            if kind in rules:
                causes = rule_causes(steps, rules[kind], step, partial(binding.plant, kind=kind))
                headline = checks[kind].headline(written)
            elif check := checks.get(kind):
                headline, causes = check.headline(written), check.causes(plant, totals)
            else:
                headline, causes = _imbalance(steps, plant, kind, written)
            buses = _buses(schedule, plant, kind) if grid else ()
            if grid and buses:
                against = partial(binding.rules_against, step=step, kind=kind)
                causes = grid.under(plant, against).causes(buses, causes, inward=kind == "load")
                headline += f" at bus {listed(buses)}"
            if idle and kind not in ("surplus", "curtailment"):
                causes, free = idle.without_blame(causes, step)
                if free:
                    is_all = kind != "load" or sum(unit.ceiling_mw for unit in free) >= amount
                    causes = [*([] if is_all else causes), Cause("search")]
            if kind in ("surplus", "curtailment") and _lacks_supply_around(schedule, step):
                causes = _needed_anyway(causes)
            causes = _outages_first(case, causes, step)
            finding = Finding(
                hour=step,
                kind=kind,
                amount_mw=amount,
                cause=causes[0].name,
                units=causes[0].units,
                text=f"{headline}: {'; '.join(map(str, causes))}.",
                buses=buses,
                lost_line=next((cause.lost_line for cause in causes if cause.lost_line), None),
                grid_reason="; ".join(str(cause) for cause in causes if cause.name in GRID_CAUSES),
            )
            yield finding, causes


def _lacks_supply_around(schedule: Schedule, step: int) -> bool:
    kinds = schedule.shortfall_mw.keys() & {"load", "up_reserve", "trip_cover"}
    return any(any(schedule.shortfall_mw[kind][max(0, step - 1) : step + 2]) for kind in kinds)


def _needed_anyway(causes: list[Cause]) -> list[Cause]:
    """Units that would not stop even if they might are blamed for their minimum output."""
    merged: dict[tuple[str, str | None], tuple[str, ...]] = {}
    for name, units, lost_line in causes:
        key = "minimum_output" if name == "min_up_time" else name, lost_line
        merged[key] = merged.get(key, ()) + units
    return [Cause(name, units, lost_line) for (name, lost_line), units in merged.items()]


def _outages_first(case: Case, causes: list[Cause], step: int) -> list[Cause]:
    """What went out last leads. Only the trip that lacks cover stays in front of it."""
    newest: dict[str, int] = {}
    for lost in case.lost_capacity:
        if value_at(lost.output_mw, step) or value_at(lost.intake_mw, step):
            newest.setdefault(lost.name, len(newest))
    return [
        cause._replace(units=tuple(sorted(cause.units, key=lambda n: newest.get(n, len(newest)))))
        if cause.name == "outage"
        else cause
        for cause in sorted(causes, key=lambda cause: cause.name not in (*OUTAGES, "trip"))
    ]


def limiting_losses(case: Case, schedule: Schedule) -> dict[str, tuple[str | None, ...]]:
    """By line and step: another line, whose loss would take this one to its emergency limit."""
    found: dict[str, list[str | None]] = {}
    if case.network and case.network.contingencies:
        for step, grid in enumerate(_congestions(case, schedule, plant_steps(case, schedule))):
            for full in grid.full_lines if grid else ():
                if full.lost:
                    found.setdefault(full.line.name, [None] * case.steps)[step] = full.lost.name
    return {line: tuple(lost) for line, lost in found.items()}


def _congestions(
    case: Case, schedule: Schedule, plants: Sequence[PlantStep]
) -> Iterator["Congestion | None"]:
    if not case.network:
        yield from [None] * case.steps
        return
    # Here, so that a site without a grid does not wait for SciPy to load.
    from solver.validation.congestion import Congestion
    from solver.validation.network import grid_steps

    for grid in grid_steps(case.network, schedule, plants):
        yield Congestion(case.network, schedule, grid, plants[grid.step])


def _buses(schedule: Schedule, plant: PlantStep, kind: str) -> tuple[str, ...]:
    """Where load is shed, output dumped or a renewable curtailed, the most first."""
    if kind == "curtailment":
        amounts = [(farm.available_mw - farm.power_mw, farm.bus or "") for farm in plant.renewables]
    else:
        sign = {"load": 1, "surplus": -1}.get(kind, 0)
        amounts = [(sign * mw[plant.step], bus) for bus, mw in schedule.bus_imbalance_mw.items()]
    ordered = sorted(amounts, reverse=True)
    return tuple(dict.fromkeys(bus for mw, bus in ordered if mw > TOLERANCE_MW / 10))


def _imbalance(
    steps: ScheduleSteps, plant: PlantStep, kind: str, mw: str
) -> tuple[str, list[Cause]]:
    """The headline and the causes of unserved load, a surplus or curtailment."""
    step, totals = plant.step, steps.accounts[plant.step]
    if kind == "load":
        shares = chain(binding_limits.withheld(plant), _ramping_down(steps.plants, step))
        causes = binding_limits.supply_causes(plant, shares, totals.load_mw)
        return f"Load is {mw} MW short", causes
    if kind == "surplus":
        causes = binding_limits.output_floor_causes(plant, totals)
        return f"Output exceeds load by {mw} MW", causes or [Cause("must_run")]
    source = "renewable power" if totals.other_curtailed_mw > TOLERANCE_MW else "wind"
    causes = _barred_renewables(plant) or _curtailing(steps.case, steps.plants, plant, totals)
    if all(cause.name != "outage" for cause in causes) and causes[0].name in ("low_load", "cost"):
        causes += ranked(binding_limits.untaken(plant))
    return f"{mw} MW of {source} is curtailed", causes


def _ramping_down(plants: Sequence[PlantStep], step: int) -> binding_limits.Shares:
    """A unit may stay low so as to come down in time for the next step."""
    for after in plants[step + 1].units if step + 1 < len(plants) else ():
        before, is_out = after.before, after.unit.is_out(step + 1)
        from_mw = after.power_mw + after.ramp_down_mw if after.on else after.stop_from_mw
        if before.on and before.power_mw >= from_mw - BINDING_MW and not is_out:
            yield "ramp", after.name, after.unit.upper_mw(step) - before.power_mw


def _barred_renewables(plant: PlantStep) -> list[Cause]:
    """The rules and products that hold a renewable down, if they hold all that are curtailed."""
    found = list(binding_limits.barred(plant._replace(units=(), storage=(), trades=()), "up"))
    could_give_way = any(u.power_mw > u.floor_mw + BINDING_MW for u in plant.units if u.on) or any(
        each.room("down") > BINDING_MW for each in (*plant.storage, *plant.trades)
    )
    found = [each for each in found if could_give_way or each[1] == "rule"]
    curtailed = {farm.name for farm in plant.renewables if farm.room("up") > BINDING_MW}
    return ranked(each[1:] for each in found) if {each[0] for each in found} >= curtailed else []


def _curtailing(
    case: Case, plants: Sequence[PlantStep], plant: PlantStep, totals: HourAccount
) -> list[Cause]:
    held_up = list(binding_limits.barred(plant._replace(renewables=()), "down"))
    bars, held = ranked(each[1:] for each in held_up), {each[0] for each in held_up}
    if totals.thermal_mw <= TOLERANCE_MW:
        return bars or [Cause("cost" if totals.trade_mw > BINDING_MW else "low_load")]
    if any(
        each.power_mw > max(0.0, value_at(each.trade.min_mw, plant.step)) + BINDING_MW
        and each.trade.hourly_cost(1.0, plant.step) < 0
        for each in plant.trades
    ):
        return [Cause("cost")]
    up_binds = totals.up_reserve_mw <= totals.up_reserve_needed_mw + BINDING_MW
    down_binds = totals.down_reserve_mw <= totals.down_reserve_needed_mw + BINDING_MW
    if (up_binds and case.wind_reserve_up.needed_mw(1.0)) or (
        down_binds and (totals.down_reserve_needed_mw or case.wind_reserve_down.needed_mw(1.0))
    ):
        return [Cause("reserve")]
    following = plants[plant.step + 1 : plant.step + 2]
    if case.wind_fluctuation_limit and _swing_binds(case, plants, plant.step):
        return [Cause("wind_swing")]
    if all(u.power_mw <= u.floor_mw + BINDING_MW or u.name in held for u in plant.units if u.on):
        return binding_limits.output_floor_causes(plant, totals) or [Cause("low_load")]
    # A unit may stay high so as to reach the next step's output or reserve.
    climbing = tuple(
        after.name
        for after in (following[0].units if following else ())
        if after.on
        and after.before.power_mw > after.unit.min_mw + BINDING_MW
        and after.before.power_mw + after.ramp_up_mw <= after.ceiling_mw + BINDING_MW
    )
    return [Cause("ramp", climbing) if climbing else Cause("cost")]


def _swing_binds(case: Case, plants: Sequence[PlantStep], step: int) -> bool:
    wind_mw = plants[step].wind_mw
    before_mw = plants[step - 1].wind_mw if step else case.initial_wind_mw
    can_fall_mw = sum(unit.can_fall_mw for unit in plants[step].units)
    if before_mw is not None and wind_mw - before_mw >= can_fall_mw - BINDING_MW:
        return True
    if step + 1 == len(plants):
        return False
    can_rise_mw = sum(unit.can_rise_mw for unit in plants[step + 1].units)
    return wind_mw - plants[step + 1].wind_mw >= can_rise_mw - BINDING_MW
