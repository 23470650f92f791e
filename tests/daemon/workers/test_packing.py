"""A search's problem travels once, and each job still finds all of it."""

import pickle
from functools import partial

import numpy as np
import pytest

from daemon.workers.packing import Packer, Unpacker


def job_on(problem, work, *arguments):
    job = partial(work, *arguments)
    job.problem = problem
    return job


def outcome(unpacker, packed, *, is_new):
    raised, content = unpacker.run(packed.call, packed.problem if is_new else None)
    assert not raised, pickle.loads(content)
    return pickle.loads(content)


def test_jobs_leave_out_their_problem_and_the_arrays_that_they_share_with_it():
    problem = {"costs": np.ones(100_000), "limits": np.full(100_000, 2.0)}
    packer, unpacker = Packer(), Unpacker()
    first = packer.pack(job_on(problem, len, problem))
    second = packer.pack(job_on(problem, np.dot, problem["costs"], problem["limits"]))
    assert first.problem is second.problem
    assert max(len(first.call), len(second.call)) < 500
    assert outcome(unpacker, first, is_new=True) == 2
    assert outcome(unpacker, second, is_new=False) == 200_000


def test_a_problem_that_cannot_be_read_fails_each_job_and_never_yields_the_old_one():
    packer, unpacker = Packer(), Unpacker()
    packed = packer.pack(job_on([1], len, "a"))
    assert outcome(unpacker, packed, is_new=True) == 1
    for new_problem in (b"broken", None):
        assert unpacker.run(packed.call, new_problem)[0]


@pytest.mark.parametrize("problem", [np.zeros(0), np.arange(3), (), 0])
def test_any_value_can_be_a_problem(problem):
    packed = Packer().pack(job_on(problem, repr, problem))
    assert outcome(Unpacker(), packed, is_new=True) == repr(problem)
