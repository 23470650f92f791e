"""The four velocity rules, on a function that has nothing to do with power."""

import numpy as np
import pytest

from solver.paper.swarm import fly
from solver.paper.velocity_rules import RULES
from solver.timing import Budget


def flown(variant):
    rng = np.random.default_rng(1)
    start = rng.random((20, 5))
    return fly(lambda x: ((x - 0.3) ** 2).sum(axis=1), start, RULES[variant], 200, rng, Budget(60))


@pytest.mark.parametrize("variant", RULES)
def test_each_rule_finds_the_bottom_of_a_bowl_and_repeats_with_its_seed(variant):
    assert flown(variant)[0] == pytest.approx(0.3, abs=0.01)
    assert (flown(variant) == flown(variant)).all()


def test_the_rules_differ():
    assert len({flown(variant).tobytes() for variant in RULES}) == 4
