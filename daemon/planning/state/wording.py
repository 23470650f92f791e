"""What a plan says of the state that it began from. All is well when it says nothing."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime

from daemon.common.clock import iso
from daemon.common.names import MAX_NAMES, some_of
from daemon.planning.site import PlantFiles
from daemon.planning.state.history import ResourceHistory
from daemon.planning.state.past import Past
from daemon.plant.telemetry import ReadingFault, Telemetry
from daemon.records.plant_status import Measured, OffPlan, PlantStatus
from solver import ThermalUnit, UnitState

_EXAMPLES = 3


def assumption(unknown: Sequence[str], count: int) -> Iterator[str]:
    if not unknown:
        return
    who = "all units" if len(unknown) == count else some_of(unknown)
    yield (
        "The state before this plan is assumed. Neither a plan nor telemetry tells of the time "
        f"before it, so the last known state is kept for {who}."
    )


def fleet_changes(plant: PlantFiles, past: Past) -> Iterator[str]:
    if (plan := past.before or past.replaced) is None:
        return
    earlier = [*plan.schedule.thermal, *plan.schedule.storage]
    names = plant.resources.present_names(earlier)
    kept = set(names.values())
    if added := [unit.name for unit in plant.units if unit.name not in kept]:
        yield f"New in the fleet, in the state that the fleet file gives: {some_of(added)}."
    if removed := [name for name in earlier if name not in names]:
        hint = " A renamed unit keeps its state only if fleet.renamed lists it." * bool(added)
        yield f"No longer in the fleet: {some_of(removed)}.{hint}"


def outages_missed(history: Iterable[ResourceHistory]) -> Iterator[str]:
    """Outages that are over, and that the plan of their time took no account of."""
    missed = [
        own.resource.name
        for own in history
        for outage in own.outages
        if (before := own.planned_history.before)
        and outage.has_ended(own.planned_history.start)
        and (asked := before.setpoint(before.plan.step_at(outage.start)))
        and abs(asked.power_mw) > outage.available_mw + 1e-3
    ]
    if missed:
        yield f"An outage has come and gone since the last run: {some_of(dict.fromkeys(missed))}."


def corrections(
    units: Iterable[ThermalUnit],
    states: Mapping[str, UnitState],
    unseen: Mapping[str, UnitState],
    moved_mwh: Mapping[str, float],
    step_h: float,
) -> Iterator[str]:
    """The readings that are no cause for a warning, and can still change the new plan.

    `unseen` has the states that units would have had without their readings.
    """
    found = []
    for unit in (unit for unit in units if unit.name in unseen):
        state, planned = states[unit.name], unseen[unit.name]
        ramp_mw = min(unit.ramp_up_mw, unit.ramp_down_mw) * step_h
        is_bound = ramp_mw < unit.max_mw - unit.min_mw or unit.stop_limit_mw < unit.max_mw
        if (state.on, state.held_h) != (planned.on, planned.held_h):
            found.append(f"{unit.name} {'on' if state.on else 'off'} for {state.held_h:.3g} h")
        elif is_bound and abs(state.power_mw - planned.power_mw) > 1e-3:
            found.append(f"{unit.name} at {state.power_mw:.4g} MW, not {planned.power_mw:.4g}")
    found += [
        f"{name} with {abs(mwh):.4g} MWh {'more' if mwh > 0 else 'less'} than planned"
        for name, mwh in moved_mwh.items()
        if abs(mwh) > 0.01
    ]
    if found:
        yield f"Readings differ from the last plan. This one starts from {'; '.join(_few(found))}."


def passed_over(telemetry: Telemetry | None, faults: Sequence[ReadingFault]) -> Iterator[str]:
    if bad := [fault.text for fault in faults if fault.kind != "future"]:
        count = "1 bad reading was" if len(bad) == 1 else f"{len(bad):,} bad readings were"
        yield f"Telemetry: {count} passed over. {'; '.join(_few(bad, _EXAMPLES))}."
    if future := [fault.text for fault in faults if fault.kind == "future"]:
        yield (
            "Telemetry is stamped in the future. It was left out "
            f"({'; '.join(_few(future, 1))}); check its clock and time zone."
        )
    if telemetry and telemetry.unknown_units:
        yield f"Telemetry names units not in the fleet: {some_of(telemetry.unknown_units)}."


def astray(found: Iterable[OffPlan]) -> Iterator[str]:
    by_kind: dict[str, list[OffPlan]] = {}
    for each in found:
        by_kind.setdefault(each.kind, []).append(each)
    stopped = by_kind.get("stopped", [])
    for each in stopped[:MAX_NAMES]:
        rest = "This plan counts on it again."
        if each.until:
            rest = (
                f"It is left out until {iso(each.until)}, unless a reading shows it running or "
                "an instruction holds it on. If it will be out for longer, enter an outage."
            )
        yield (
            f"{each.name} is off its plan: it has stopped. It was to give {each.planned_mw:.4g} MW "
            f"at {iso(each.since)}, and no outage says why it did not. {rest}"
        )
    if others := [each.name for each in stopped[MAX_NAMES:]]:
        yield f"{len(others)} more have stopped against the plan. They are {some_of(others)}."
    if running := [each.name for each in by_kind.get("running", [])]:
        yield f"Off plan, and running: {some_of(running)}. The last plan did not ask for that."
    if moved := by_kind.get("output"):
        figures = [f"{e.name} gave {e.measured_mw:.4g} MW, not {e.planned_mw:.4g}" for e in moved]
        yield f"Off plan in output: {some_of(e.name for e in moved)}. {'; '.join(_few(figures))}."


def silence(
    telemetry: Telemetry | None, conditions: PlantStatus, silent: Sequence[Measured]
) -> Iterator[str]:
    rest = "The plant is taken to be where it was expected to be."
    if telemetry and telemetry.problem:
        yield f"The telemetry file cannot be read. {rest} {telemetry.problem}"
    elif conditions.quiet:
        newest: datetime | None = max((each.time for each in silent), default=None)
        since = f"since {iso(newest)}" if newest else "that is recent"
        yield f"Telemetry has gone quiet. It has no sound reading {since}. {rest}"
    elif names := [each.name for each in silent if each.planned_mw]:
        yield f"Some telemetry has gone quiet. There is no new, sound reading of {some_of(names)}."


def _few(texts: Sequence[str], most: int = MAX_NAMES) -> list[str]:
    return [*texts[:most], *([f"and {len(texts) - most:,} more"] * (len(texts) > most))]
