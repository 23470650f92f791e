"""One swarm's flight."""

from collections.abc import Callable

from numpy.random import Generator

from solver.paper.velocity_rules import MAX_SPEED, Points, Rule, Swarm
from solver.timing import Budget


def fly(
    score: Callable[[Points], Points],
    start: Points,
    rule: Rule,
    steps: int,
    rng: Generator,
    budget: Budget,
) -> Points:
    """Return each particle's best place, the lowest score first. `score` may repair positions."""
    position = start.copy()
    best_score = score(position)
    worst_score = best_score.copy()
    velocity = rng.uniform(-MAX_SPEED, MAX_SPEED, position.shape)
    swarm = Swarm(position, velocity, position.copy(), position.copy(), position[0])
    for step in range(steps):
        if budget.is_spent:
            break
        swarm.leader, swarm.progress = swarm.own_best[best_score.argmin()], step / steps
        swarm.velocity = rule(swarm, rng).clip(-MAX_SPEED, MAX_SPEED)
        swarm.position = (swarm.position + swarm.velocity).clip(0.0, 1.0)
        scores = score(swarm.position)
        better, worse = scores < best_score, scores > worst_score
        swarm.own_best[better], best_score[better] = swarm.position[better], scores[better]
        swarm.own_worst[worse], worst_score[worse] = swarm.position[worse], scores[worse]
    return swarm.own_best[best_score.argsort()]
