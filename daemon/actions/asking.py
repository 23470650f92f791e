"""What-if, why and previews: checked, logged and queued. A what-if can then be applied."""

import secrets
import sqlite3
from collections.abc import Collection
from functools import partial
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from daemon.actions import answers
from daemon.actions.acting import Acting, Reasoned
from daemon.actions.entries import Keys, with_times
from daemon.actions.errors import ClashError, NotFoundError
from daemon.actions.log import describe_entry
from daemon.actions.question_queue import Question, QuestionQueue
from daemon.common.clock import iso
from daemon.config import Config
from daemon.database import DatabaseReader, events
from daemon.planning import Site
from daemon.plant.inputs import FieldError, NotNegative
from daemon.plant.periods import Instant
from daemon.plant.sheet import UnitNames
from daemon.questions.alternative import SMALL_FLEET_UNITS, single_search_settings
from daemon.questions.what_if import WhatIfChange, names_in
from daemon.records.event import Event
from daemon.records.plan import Plan
from daemon.records.plant_status import Period
from solver import Settings

SMALL_PREVIEW_S, LARGE_PREVIEW_S = 3.0, 15.0
_Scale = Annotated[float, Field(ge=0, le=10)]


def _limits_of_names(out: Any) -> Any:
    return dict.fromkeys(map(str, out), 0) if isinstance(out, list) else out


class WhatIfInput(Reasoned):
    out: Annotated[dict[str, NotNegative], BeforeValidator(_limits_of_names)] = Field({})
    on: tuple[str, ...] = ()
    load_scale: _Scale = 1.0
    wind_scale: _Scale = 1.0
    since: Instant | None = Field(None, alias="from")
    until: Instant | None = None


class WhyInput(Reasoned):
    unit: str
    at: Instant | None = None


def ask_what_if(queue: QuestionQueue, acting: Acting, keys: Keys) -> Question:
    config = acting.config
    given = WhatIfInput.from_keys(with_times(keys, acting.now), timezone=config.timezone)
    plan, settings = _newest(config)
    period = Period("", given.since or plan.start, given.until)
    steps = period.steps(plan.start, plan.step, plan.case.steps)
    if not steps or period.has_ended(period.start):
        raise _outside("from" if period.start >= plan.end else "until", plan)
    names, units = names_in(plan.case), plan.schedule.thermal
    change = WhatIfChange(
        steps=steps,
        limits_mw={_name(name, names, "out"): mw for name, mw in given.out.items()},
        held_on=tuple(dict.fromkeys(_name(name, units, "on") for name in given.on)),
        load_scale=given.load_scale,
        wind_scale=given.wind_scale,
    )
    if both := [name for name in change.held_on if change.limits_mw.get(name) == 0]:
        raise FieldError(("on", f"{both[0]} cannot be both out and on"))
    if change.wind_scale != 1 and not config.wind_farm:
        raise FieldError(("wind_scale", "the site has no wind farm"))
    entries = _as_entries(config, plan, change)
    supposed = "; ".join(describe_entry(*each) for each in entries) or "nothing changes"
    details = {"of_run": plan.id, "supposed": supposed, "entries": entries}
    event = _logged(queue, acting, keys, "what_if", details=details)
    work = partial(answers.answer_what_if, config, plan, change, settings)
    return queue.ask(Question(event.id, "what_if", acting.user, settings.time_limit_s), work)


def ask_why(queue: QuestionQueue, acting: Acting, keys: Keys) -> Question:
    given = WhyInput.from_keys(with_times(keys, acting.now), timezone=acting.config.timezone)
    plan, settings = _newest(acting.config)
    name = _name(given.unit, plan.schedule.thermal, "unit")
    at = given.at or (acting.now if plan.start <= acting.now < plan.end else plan.start)
    if not plan.start <= at < plan.end:
        raise _outside("at", plan)
    details = {"of_run": plan.id, "at": iso(at)}
    event = _logged(queue, acting, keys, "why", subject=name, details=details)
    work = partial(answers.answer_why, acting.config, plan, name, plan.step_at(at), settings)
    return queue.ask(Question(event.id, "why", acting.user, 1.5 * settings.time_limit_s), work)


def ask_preview(queue: QuestionQueue, acting: Acting, draft: Event) -> Question:
    run = DatabaseReader(acting.config.state_dir).latest()
    is_small = run and run.figures and run.figures.units <= SMALL_FLEET_UNITS
    most_s = SMALL_PREVIEW_S if is_small else LARGE_PREVIEW_S
    limit_s = min(acting.config.solver.time_limit_s, most_s)
    work = partial(answers.answer_preview, acting.config, acting.now, draft, limit_s)
    return queue.ask(Question(f"p{secrets.token_hex(8)}", "preview", acting.user, limit_s), work)


def apply_what_if(acting: Acting, question: int, keys: Keys) -> list[Event]:
    """The log has what it supposed, so this works after a restart too."""
    reason = Reasoned.from_keys(keys).reason or f"what-if {question}"
    asked = DatabaseReader(acting.config.state_dir).read(
        lambda db: events.select(db, "action = 'what_if' AND id = ?", str(question)),
        list[Event](),
        since_format=events.FORMAT,
    )
    if not (asked and (entries := asked[0].details["entries"])):
        raise NotFoundError(f"there is no what-if {question} that changes anything")
    if entries[0][1]["end"] <= iso(acting.now):
        raise ClashError(f"what-if {question} is about a time that is over; ask it again")
    return acting.add(*((kind, {**entry, "reason": reason}) for kind, entry in entries))


def _as_entries(config: Config, plan: Plan, change: WhatIfChange) -> list[tuple[str, Keys]]:
    scales = dict.fromkeys(config.loads, change.load_scale)
    scales |= {farm.name: change.wind_scale for farm in config.wind_farm}
    entries: list[tuple[str, dict[str, Any]]] = [
        *(("outage", {"unit": name, "available_mw": mw}) for name, mw in change.limits_mw.items()),
        *(("instruction", {"unit": name, "status": "on"}) for name in change.held_on),
        *(("correction", {"target": name, "scale": x}) for name, x in scales.items() if x != 1),
    ]
    start, end = (iso(plan.time_of(step)) for step in (change.steps.start, change.steps.stop))
    return [(kind, {**entry, "start": start, "end": end}) for kind, entry in entries]


def _logged(queue: QuestionQueue, acting: Acting, keys: Keys, kind: str, **fields: Any) -> Event:
    def drafts(_: sqlite3.Connection) -> list[Event]:
        queue.check_room(kind)
        return [acting.event(kind, keys, **fields)]

    return acting.store((kind, keys), drafts, again=True)[0]


def _newest(config: Config) -> tuple[Plan, Settings]:
    if (plan := DatabaseReader(config.state_dir).latest_plan()) is None:
        raise NotFoundError("no plan yet")
    return plan, single_search_settings(Site.from_config(config).settings, plan.case, None)


def _name(written: str, names: Collection[str], field: str) -> str:
    if name := UnitNames(names).find(written):
        return name
    raise FieldError((field, f"the newest plan has no {written!r}"))


def _outside(field: str, plan: Plan) -> FieldError:
    return FieldError((field, f"should be within the plan, {iso(plan.start)} to {iso(plan.end)}"))
