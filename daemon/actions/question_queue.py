"""Questions wait their turn, and each is answered by a process that gives way to any run."""

import multiprocessing
import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal

import psutil

from daemon.actions import answers
from daemon.actions.errors import NotFoundError, TooManyError

MAX_WAITING, MAX_KEPT = 8, 30
# Beyond its searches, for slow sources and for compiling on a new install.
GRACE_S = 180.0
_LOWEST_PRIORITY = 19


@dataclass
class Question:
    id: int | str
    kind: Literal["what_if", "why", "preview"]
    user: str
    expected_s: float
    state: Literal["queued", "running", "done", "failed"] = "queued"
    began_s: float = 0.0
    answer: answers.Json | None = None
    error: str | None = None

    @property
    def is_open(self) -> bool:
        return self.state in ("queued", "running")


class QuestionQueue:
    """Previews have a lane of their own, since somebody waits for one before acting."""

    def __init__(self, is_planning: Callable[[], bool]) -> None:
        self._is_planning, self._is_closing = is_planning, False
        self._lanes = {is_preview: ThreadPoolExecutor(1, "question") for is_preview in (0, 1)}
        self._questions: dict[str, Question] = {}
        self._lock = threading.RLock()

    def check_room(self, kind: str) -> None:
        if len(waiting := self._open(kind)) > MAX_WAITING:
            advice = f"{MAX_WAITING} questions are waiting; ask again when one is answered"
            raise TooManyError(advice, waiting[0].expected_s)

    def ask(self, question: Question, work: answers.Work) -> Question:
        """One that has been asked already keeps its place."""
        with self._lock:
            if str(question.id) not in self._questions:
                self.check_room(question.kind)
                for key in [k for k, q in self._questions.items() if not q.is_open][:-MAX_KEPT]:
                    del self._questions[key]
                self._questions[str(question.id)] = question
                self._lanes[question.kind == "preview"].submit(self._answer, question, work)
            return self._questions[str(question.id)]

    def find(self, name: str) -> Question:
        if question := self._questions.get(name):
            return question
        raise NotFoundError("there is no such question, or its answer is no longer kept")

    def to_json(self, question: Question) -> dict[str, Any]:
        state, lane = question.state, [each.id for each in self._open(question.kind)]
        share = min(0.95, (time.monotonic() - question.began_s) / question.expected_s)
        fields = {key: getattr(question, key) for key in ("id", "kind", "user", "error", "answer")}
        return fields | {
            "url": f"/api/questions/{question.id}",
            "state": state,
            "ahead": lane.index(question.id) if question.id in lane else 0,
            "progress": {"queued": 0.0, "running": round(share, 2)}.get(state, 1.0),
        }

    def close(self) -> None:
        self._is_closing = True
        for lane in self._lanes.values():
            lane.shutdown(wait=False, cancel_futures=True)

    def _open(self, kind: str) -> list[Question]:
        with self._lock:
            waiting = (each for each in self._questions.values() if each.is_open)
            return [each for each in waiting if (each.kind == "preview") == (kind == "preview")]

    def _answer(self, question: Question, work: answers.Work) -> None:
        question.began_s, question.state = time.monotonic(), "running"
        try:
            question.answer, question.error = self._worked(work, 2 * question.expected_s + GRACE_S)
        except Exception as error:
            question.error = f"the search ended without an answer ({type(error).__name__})"
        question.state = "failed" if question.error else "done"

    def _worked(self, work: answers.Work, limit_s: float) -> Any:
        # A fork of the daemon would inherit its threads' locks, and a new Python takes seconds.
        context = multiprocessing.get_context("forkserver")
        context.set_forkserver_preload([answers.__name__])
        ours, theirs = context.Pipe(duplex=False)
        child = context.Process(target=answers.send_answer, args=(work, theirs), daemon=True)
        with ours:
            with theirs:
                child.start()
            try:
                deadline_s = time.monotonic() + limit_s
                while not ours.poll(0.1):
                    if self._is_closing or time.monotonic() > deadline_s:
                        raise TimeoutError
                    if self._is_planning():
                        with suppress(OSError, psutil.Error):
                            for thread in psutil.Process(child.pid).threads():
                                os.setpriority(os.PRIO_PROCESS, thread.id, _LOWEST_PRIORITY)
                reply = ours.recv()
                child.join(1)
                return reply
            finally:
                child.kill()
                child.join()
