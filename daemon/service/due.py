"""Which run is due: one pure function of the planner's state, the stored plans and the time."""

from dataclasses import dataclass, replace
from datetime import datetime
from typing import Literal, Self

from daemon.common.clock import step_of
from daemon.config import Config
from daemon.records.plan import RunSummary
from daemon.records.shortfall import UNPROVEN
from daemon.service.run_schedule import SEARCH_SHARE, RunSchedule

REPLAN_FETCH_S = 8.0
# The limits of the further searches after an unproven shortfall, in multiples of the usual one.
FURTHER_LIMITS = (2, 6, 18)

# A replan starts with the step under way, and a scheduled run with one that is to come.
# A further search plans either again, and is kept only if it does better.
RunKind = Literal["replan", "scheduled", "further"]


@dataclass(frozen=True)
class PlannerState:
    """All that the planner remembers. Each event gives a new value. An owed replan is saved."""

    # A replan is "tried" from when its first run begins until one succeeds.
    replan: Literal["none", "requested", "tried"] = "none"
    # The next scheduled plan is to be made now, whatever the run schedule says.
    owes_next_plan: bool = True
    # After a failure, these wait for the next wake-up.
    postponed: frozenset[RunKind] = frozenset()
    # A run went without the compiled kernels, and is made again once they are there.
    ran_uncompiled: bool = False
    further_searches: int = 0  # since the last plan of another kind of run
    is_awake: bool = False
    is_closing: bool = False

    def woken(self) -> Self:
        return replace(self, is_awake=True, postponed=frozenset())

    def requested(self) -> Self:
        return replace(self, replan="requested")

    def compiled(self) -> Self:
        return self.requested() if self.ran_uncompiled else self

    def began(self, run: "DueRun") -> Self:
        if run.kind == "further":
            return replace(self, further_searches=self.further_searches + 1)
        return replace(self, replan="tried") if run.kind == "replan" else self

    def succeeded(self, run: "DueRun") -> Self:
        """A request that came during a replan stays: the run may have read the files too soon."""
        if run.kind == "further":
            return self
        done = replace(self, owes_next_plan=False, further_searches=0)
        if run.kind == "scheduled":
            return done
        replan = self.replan if self.replan == "requested" else "none"
        return replace(done, replan=replan, postponed=frozenset())

    def failed(self, run: "DueRun") -> Self:
        """If the step under way cannot be planned, the next one still can be."""
        if run.kind == "further":
            return self
        if run.kind == "scheduled":
            return replace(self, owes_next_plan=True, postponed=frozenset({"replan", "scheduled"}))
        owes = self.owes_next_plan or not run.has_next_plan
        return replace(self, owes_next_plan=owes, postponed=frozenset({"replan"}))

    def failed_to_begin(self) -> Self:
        return replace(self, replan="tried") if self.replan == "requested" else self


@dataclass(frozen=True)
class DueRun:
    """With `rewind`, the run withdraws later plans. One that `gives_way` stops for a replan.

    A further search must beat the plan of the run `rival`, and is given up at `until`.
    """

    kind: RunKind
    start: datetime
    config: Config
    time_limit_s: float
    rewind: bool
    gives_way: bool = False
    has_next_plan: bool = False
    rival: int | None = None
    until: datetime | None = None

    def must_stop(self, state: PlannerState, now: datetime) -> bool:
        is_over = state.is_closing or (self.until is not None and now >= self.until)
        return is_over or (self.gives_way and state.replan == "requested")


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
    is_free = state.replan == "none" and not (is_time or state.ran_uncompiled)
    if is_free and rewind and state.further_searches < len(FURTHER_LIMITS):
        return _further_search(state, schedule, now, in_force, newest)
    return None


def _further_search(
    state: PlannerState,
    schedule: RunSchedule,
    now: datetime,
    in_force: RunSummary | None,
    newest: RunSummary | None,
) -> DueRun | None:
    """In the time that no other run needs, and only while its first step is not over."""
    step, upcoming = schedule.config.planning.step, schedule.upcoming(now)
    under_way = step_of(now, step)
    chances = [(in_force, under_way, min(under_way + step, upcoming - schedule.lead))]
    if newest and newest.start == upcoming:
        chances.append((newest, upcoming, min(upcoming, schedule.next_run(now))))
    for rival, start, until in chances:
        if rival and rival.figures and UNPROVEN in rival.figures.warnings_by_code:
            spare_s = SEARCH_SHARE * (until - now).total_seconds() / schedule.speed
            wanted_s = FURTHER_LIMITS[state.further_searches] * schedule.time_limit_s
            if spare_s >= schedule.replan_limit_s and rival.start <= start:
                limit_s = min(spare_s, max(wanted_s, rival.seconds))
                run = DueRun("further", start, schedule.config, limit_s, True, gives_way=True)
                return replace(run, rival=rival.id, until=until)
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
