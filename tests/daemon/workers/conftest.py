"""Helpers for tests on real Ray."""

import os
import time
from contextlib import suppress
from functools import partial

import psutil
import pytest

import solver

PATIENCE_S = 120


@pytest.fixture(scope="session", autouse=True)
def compiled_kernels():
    solver.compile_kernels()


@pytest.fixture(scope="session")
def search():
    """Solve a case whose optimum costs 100 × 10 + 20 × 30, and return its restarts."""
    idle = solver.UnitState(False, 1)
    units = tuple(
        solver.ThermalUnit(
            name=name, min_mw=10, max_mw=100, cost=solver.QuadraticCost(0, price, 0), initial=idle
        )
        for name, price in (("cheap", 10), ("dear", 30))
    )
    case = solver.Case(load_mw=(120.0,), reserve_mw=(0.0,), units=units)

    def solve(workers):
        settings = solver.Settings(time_limit_s=PATIENCE_S, max_restarts=4)
        result = solver.solve(case, settings, workers=workers)
        assert not solver.validate(case, result.schedule)
        assert result.schedule.cost == pytest.approx(1600)
        return result.restarts

    return solve


@pytest.fixture(scope="session")
def eventually():
    def wait(condition):
        deadline = time.monotonic() + PATIENCE_S
        while not condition():
            assert time.monotonic() < deadline, "the condition never held"
            time.sleep(0.05)

    return wait


@pytest.fixture(scope="session")
def ask():
    """Evaluate an expression on an actor. Actors cannot import a test module's functions."""

    def evaluate(pool, expression):
        job = partial(eval, f"(lambda os: {expression})(__import__('os'))", {})
        return pool.submit(job, PATIENCE_S).result(PATIENCE_S)

    return evaluate


@pytest.fixture(scope="session")
def check_problems_follow_their_jobs():
    """Two workers take jobs of changing problems, and of none, and each sums the right one."""

    def check(workers):
        first, second = list(range(50_000)), [7]
        for pair in ((first, first), (None, first), (second, first), (second, second)):
            jobs = [partial(sum, problem or [1]) for problem in pair]
            for job, problem in zip(jobs, pair, strict=True):
                job.problem = problem
            futures = [workers.submit(job, PATIENCE_S) for job in jobs]
            assert [future.result(PATIENCE_S) for future in futures] == [job() for job in jobs]

    return check


@pytest.fixture(scope="session")
def session_of():
    """The live processes of the session that a driver leads."""

    def members(driver_pid):
        found = []
        for process in psutil.process_iter():
            with suppress(OSError, psutil.Error):
                if os.getsid(process.pid) == driver_pid and process.status() != "zombie":
                    found.append(process)
        return found

    return members
