"""What the table of metrics reads its values from: the database's records, and values derived."""

from collections import defaultdict
from itertools import islice
from typing import Any

from daemon.common.clock import MINUTE, step_of
from daemon.database import Database, LifetimeTotals, SourceRecord
from daemon.database.scada import ScadaTables
from daemon.records.plan import Figures, RunSummary
from daemon.records.plant_figures import MAX_MARGINS
from daemon.records.risk import Risk
from daemon.records.shortfall import UNPROVEN
from solver import SHORTFALL_KINDS, VARIANTS

# Each subject is an object, a dictionary of values, or a `ByLabel`. One that is missing is absent.
Subjects = dict[str, Any]

_LEADS_H = (1, 6, 24)
# The built-in kinds come first, and then the other requirements that are missed.
_MAX_SHORTFALLS = len(SHORTFALL_KINDS) + MAX_MARGINS


class ByLabel(dict[Any, Any]):
    """Objects by the value of a label, or of several. Each gives one series."""


def read_subjects(database: Database) -> Subjects:
    # Totals first: whoever sees a run counted then sees its plan too.
    totals, last_run = database.totals(), next(iter(database.runs(limit=1)), None)
    run, sources = database.latest(), database.sources()
    subjects: Subjects = {"totals": totals, "last_run": last_run, "run": run}
    subjects |= _plan(run, run.figures) if run and run.figures else {}
    return subjects | {"sources": ByLabel(sources), "links": ByLabel(ScadaTables(database).links())}


def run_subjects(read: Subjects, unsaved_failures: int) -> Subjects:
    """Runs that failed while the database could not be written count too."""
    totals: LifetimeTotals = read.get("totals") or LifetimeTotals()
    sources: dict[str, SourceRecord] = read.get("sources", {})
    run, last_run, plan = read.get("run"), read.get("last_run"), read.get("plan")
    filled_hours, step_min = (plan.filled_hours, plan.step_min) if plan else ({}, 60)
    failures, never = totals.runs["failure"] + unsaved_failures, dict.fromkeys(VARIANTS, 0)
    runs = {
        "outcomes": {"success": totals.runs["success"], "failure": failures},
        "last_succeeded": bool(last_run and last_run.outcome == "success" and not unsaved_failures),
        "planned_at": run.ran_at if run else 0,
        "restarts": {**never, **totals.restarts},
        "wins": {**never, **totals.wins},
        "filled_steps": {
            name: round(filled_hours.get(name, 0) * 60 / step_min) for name in sources
        },
    }
    return {"totals": totals, "binding": defaultdict(float, totals.binding), "runs": runs}


def _plan(run: RunSummary, plan: Figures) -> Subjects:
    every, first = plan.every_min * MINUTE, plan.binding
    derived = {
        "due": step_of(run.start, every) + every,
        "unproven": UNPROVEN in plan.warnings_by_code,
        "step_s": 60 * plan.step_min,
        "shortfall_mwh": dict(islice(plan.shortfall_mwh.items(), _MAX_SHORTFALLS)),
        "reserve_margin_mw": {"up": plan.up_reserve_margin_mw, "down": plan.down_reserve_margin_mw},
        "reserve_held_mw": {"up": first.up_reserve_mw, "down": first.down_reserve_mw},
        "reserve_needed_mw": {
            "up": first.up_reserve_needed_mw,
            "down": first.down_reserve_needed_mw,
        },
    }
    parts = {"plant": plan.plant, "grid": plan.plant.grid, "status": plan.conditions}
    return {"plan": plan, "first": first, "derived": derived, **parts}


def risk_subjects(risk: Risk) -> Subjects:
    derived = {
        "unserved_chance": {"binding": risk.binding_unserved_chance, "plan": risk.unserved_chance},
        "errors_assumed": risk.basis == "default",
        "hedge_mw": risk.hedge_mw[0],
    }
    rows = {(row.source, str(row.lead_h)): row for row in risk.accuracy if row.lead_h in _LEADS_H}
    naive_mw = {key: row.naive_mean_absolute_mw for key, row in rows.items()}
    learnt = {
        "naive_mw": {key: mw for key, mw in naive_mw.items() if mw is not None},
        "hours": {each.source: each.hours for each in risk.learnt},
        "quiet_h": {each.source: each.quiet_h for each in risk.learnt if each.quiet_h is not None},
    }
    return {"risk": risk, "stated": derived, "accuracy": ByLabel(rows), "learnt": learnt}
