"""Stored plans as ready replies. A large plan is parsed once, however many ask for it."""

import threading
from collections.abc import Callable
from datetime import datetime
from functools import lru_cache

from fastapi import HTTPException

from daemon.database import DatabaseReader
from daemon.presentation.given_orders import PlanCommitment
from daemon.records.plan import Plan, RunSummary
from daemon.web.documents import Document

PLANS_KEPT = 2
DOCUMENTS_KEPT = 12
COMMITMENTS_KEPT = 24

Renderer = Callable[[Plan], Document]


class PlanCache:
    """A stored plan never changes. `ran_at` is in the keys since a restored backup reuses ids."""

    def __init__(self, database: DatabaseReader) -> None:
        self._database = database
        self._lock = threading.Lock()
        self._plan = lru_cache(PLANS_KEPT)(self._read)
        self._document = lru_cache(DOCUMENTS_KEPT)(self._render)
        self._commitment = lru_cache(COMMITMENTS_KEPT)(
            lambda *key: PlanCommitment.of(self._plan(*key))
        )

    def run(self, run_id: int) -> RunSummary:
        if run := self._database.run(run_id):
            return run
        raise HTTPException(404, f"run {run_id} is not stored")

    def document(self, run: RunSummary, render: Renderer) -> Document:
        if run.figures is None:
            raise HTTPException(404, f"run {run.id} failed, and made no plan: {run.message}")
        with self._lock:
            return self._document(run.id, run.ran_at, render)

    def commitment(self, run: RunSummary) -> PlanCommitment:
        with self._lock:
            return self._commitment(run.id, run.ran_at)

    def _render(self, run_id: int, ran_at: datetime, render: Renderer) -> Document:
        return render(self._plan(run_id, ran_at))

    def _read(self, run_id: int, _ran_at: datetime) -> Plan:
        if plan := self._database.plan(run_id):
            return plan
        raise HTTPException(404, f"run {run_id} is no longer stored")
