"""The four velocity rules of Singh, Østergaard and Yadagiri."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

Points = NDArray[np.float64]

MAX_SPEED = 0.25
_FIRST_INERTIA, _LAST_INERTIA = 0.9, 0.4
_PULL = 2.0
_PHI = 4.1
_CONSTRICTION = 2 / abs(2 - _PHI - math.sqrt(_PHI**2 - 4 * _PHI))  # Clerc's 0.7298
_PUSH_FROM_WORST = 0.05  # Larger shares did steadily worse on valve-point dispatch.


@dataclass
class Swarm:
    """By particle and dimension. `progress` runs from 0 to 1 over the flight."""

    position: Points
    velocity: Points
    own_best: Points
    own_worst: Points
    leader: Points
    progress: float = 0.0

    @property
    def inertia(self) -> float:
        return _FIRST_INERTIA + (_LAST_INERTIA - _FIRST_INERTIA) * self.progress

    def towards(self, target: Points, rng: Generator) -> Points:
        return rng.random(self.position.shape) * (target - self.position)


def inertia_weight(swarm: Swarm, rng: Generator) -> Points:
    pull = swarm.towards(swarm.own_best, rng) + swarm.towards(swarm.leader, rng)
    return swarm.inertia * swarm.velocity + _PULL * pull


def constriction(swarm: Swarm, rng: Generator) -> Points:
    pull = swarm.towards(swarm.own_best, rng) + swarm.towards(swarm.leader, rng)
    return _CONSTRICTION * (swarm.velocity + _PHI / 2 * pull)


def crazy(swarm: Swarm, rng: Generator) -> Points:
    """Early in the flight, a few particles take a random velocity."""
    velocity = inertia_weight(swarm, rng)
    chance = _LAST_INERTIA - math.exp(-swarm.inertia / _FIRST_INERTIA)
    kicked = rng.random(len(velocity)) < chance
    velocity[kicked] = rng.uniform(-MAX_SPEED, MAX_SPEED, velocity[kicked].shape)
    return velocity


def away_from_worst(swarm: Swarm, rng: Generator) -> Points:
    """NPSO: part of the pull to a particle's best place becomes a push from its worst."""
    return (
        swarm.inertia * swarm.velocity
        + (_PULL - _PUSH_FROM_WORST) * swarm.towards(swarm.own_best, rng)
        - _PUSH_FROM_WORST * swarm.towards(swarm.own_worst, rng)
        + _PULL * swarm.towards(swarm.leader, rng)
    )


Rule = Callable[[Swarm, Generator], Points]
RULES: dict[str, Rule] = {
    "pso": inertia_weight,
    "psoc": constriction,
    "cpso": crazy,
    "npso": away_from_worst,
}
