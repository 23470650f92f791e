"""All sources are asked at once, and each fails alone."""

import logging
import threading
from datetime import UTC, datetime
from types import SimpleNamespace

from forecasts import LOAD, Forecast, InputError, SimulatedLoad, SourceUnavailableError, fetch_all

NOON = datetime(2026, 3, 2, 12, tzinfo=UTC)
CALM = Forecast(kind="wind", values={NOON: 0.0}, origin="test")


def failing(error):
    def fetch(_request):
        raise error

    return SimpleNamespace(fetch=fetch)


def test_each_source_fails_alone(caplog):
    caplog.set_level(logging.DEBUG)
    down, bad, bug = SourceUnavailableError("down"), InputError("bad"), KeyError("q7Zx93Lm")
    wind = {"down": failing(down), "bad": failing(bad), "bug": failing(bug)}
    answers = fetch_all(SimulatedLoad(), wind, start=NOON, hours=24)
    assert len(answers[LOAD].values) == 24
    assert (answers["down"], answers["bad"]) == (down, bad)
    assert str(answers["bug"]) == "the source failed with KeyError"
    assert "KeyError" in caplog.text
    assert "q7Zx93Lm" not in caplog.text


def test_sources_run_side_by_side():
    meeting = threading.Barrier(3, timeout=20)
    source = SimpleNamespace(fetch=lambda _: (meeting.wait(), CALM)[1])
    answers = fetch_all(source, {"A": source, "B": source}, start=NOON, hours=1)
    assert list(answers.values()) == [CALM] * 3


def test_a_source_that_ignores_the_deadline_is_left_behind():
    release = threading.Event()
    hung = SimpleNamespace(fetch=lambda _: release.wait(60))
    quick = SimpleNamespace(fetch=lambda _: CALM)
    answers = fetch_all(hung, {"W1": quick}, start=NOON, hours=1, timeout_s=0.5)
    release.set()
    assert str(answers[LOAD]) == "no answer within 0.5 s"
    assert answers["W1"] == CALM
