"""Which run is due: one pure function of the planner's state, the stored plans and the time."""

from dataclasses import dataclass, replace
from datetime import datetime
from typing import Literal, Self

from daemon.common.clock import step_of
from daemon.config import Config
from daemon.records.plan import RunSummary
from daemon.service.run_schedule import RunSchedule

REPLAN_FETCH_S = 8.0

# A replan starts with the step under way, and a scheduled run with one that is to come.
RunKind = Literal["replan", "scheduled"]


@dataclass(frozen=True)
class PlannerState:
    """All that the planner remembers. Each event gives a new value."""

    # A replan is "tried" from when its first run begins until one succeeds.
    replan: Literal["none", "requested", "tried"] = "none"
    # The next scheduled plan is to be made now, whatever the run schedule says.
    owes_next_plan: bool = True
    # After a failure, these wait for the next wake-up.
    postponed: frozenset[RunKind] = frozenset()
    # A run went without the compiled kernels, and is made again once they are there.
    ran_uncompiled: bool = False
    is_awake: bool = False
    is_closing: bool = False

    def woken(self) -> Self:
        return replace(self, is_awake=True, postponed=frozenset())

    def requested(self) -> Self:
        return replace(self, replan="requested")

    def compiled(self) -> Self:
        return self.requested() if self.ran_uncompiled else self

    def began(self, run: "DueRun") -> Self:
        return replace(self, replan="tried") if run.kind == "replan" else self

    def succeeded(self, run: "DueRun") -> Self:
        """A request that came during a replan stays: the run may have read the files too soon."""
        if run.kind == "scheduled":
            return replace(self, owes_next_plan=False)
        replan = self.replan if self.replan == "requested" else "none"
        return replace(self, replan=replan, owes_next_plan=False, postponed=frozenset())

    def failed(self, run: "DueRun") -> Self:
        """If the step under way cannot be planned, the next one still can be."""
        if run.kind == "scheduled":
            return replace(self, owes_next_plan=True, postponed=frozenset({"replan", "scheduled"}))
        owes = self.owes_next_plan or not run.has_next_plan
        return replace(self, owes_next_plan=owes, postponed=frozenset({"replan"}))

    def failed_to_begin(self) -> Self:
        return replace(self, replan="tried") if self.replan == "requested" else self


@dataclass(frozen=True)
class DueRun:
    """With `rewind`, the run withdraws later plans. One that `gives_way` stops for a replan."""

    kind: RunKind
    start: datetime
    config: Config
    time_limit_s: float
    rewind: bool
    gives_way: bool = False
    has_next_plan: bool = False

    def must_stop(self, state: PlannerState) -> bool:
        return state.is_closing or (self.gives_way and state.replan == "requested")


def due_run(
    state: PlannerState,
    schedule: RunSchedule,
    now: datetime,
    *,
    in_force: RunSummary | None,
    newest: RunSummary | None,
) -> DueRun | None:
    """The run to make now, given the runs that made the plan in force and the newest plan."""
    if state.is_closing:
        return None
    config, upcoming = schedule.config, schedule.upcoming(now)
    rewind = schedule.may_withdraw(now, newest)
    lacks_plan = rewind and (in_force is None or state.replan == "tried")
    if state.replan == "requested" or (lacks_plan and "replan" not in state.postponed):
        # The first try is in a hurry. That may be why it fails, so a retry has the usual limits.
        is_hurried = state.replan != "tried"
        config = _replan_config(config, now, in_force, is_hurried)
        limit_s = schedule.replan_limit_s if is_hurried else schedule.time_limit_s
        has_next_plan = newest is not None and newest.start >= upcoming
        start = step_of(now, config.planning.step)
        return DueRun("replan", start, config, limit_s, rewind, has_next_plan=has_next_plan)
    is_time = state.owes_next_plan or schedule.next_plan_is_due(now, newest)
    if is_time and "scheduled" not in state.postponed:
        limit_s = schedule.search_s(now, upcoming)
        gives_way = limit_s > schedule.replan_limit_s
        return DueRun("scheduled", upcoming, config, limit_s, rewind, gives_way)
    return None


def _replan_config(
    config: Config, now: datetime, in_force: RunSummary | None, is_hurried: bool
) -> Config:
    keys: dict[str, float] = {}
    if in_force and in_force.figures and step_of(now, config.planning.step) < in_force.start:
        # The step has been made longer, and its part that is over must stay as it was.
        keys["step_min"] = in_force.figures.step_min
    if in_force and is_hurried:
        keys["fetch_timeout_s"] = min(REPLAN_FETCH_S, config.fetch_timeout_s)
    return config.model_copy(update={"planning": config.planning.model_copy(update=keys)})
