"""Chooses each restart's variant, encoding, size and guide."""

import math
from dataclasses import replace

import numpy as np

from solver.encodings.outputs import OutputEncoding
from solver.encodings.prices import PriceEncoding
from solver.problem.candidate import Candidate
from solver.problem.problem import Problem
from solver.problem.requirements import SURPLUS
from solver.problem.services import ENERGY, SERVICES
from solver.problem.watch import Watch
from solver.search.jobs import RestartJob
from solver.search.settings import Settings

_MOST_UNITS_FOR_OUTPUTS = 15
_OUTPUT_PARTICLES, _OUTPUT_MOVES = 20, 80
_DECODED_CELLS = 24_000  # unit-steps that a swarm over prices decodes in all
_FEWEST_DECODES, _MOST_DECODES = 2, 6


def plan_restart(
    number: int,
    problem: Problem,
    settings: Settings,
    anchor: Problem | None,
    best: Candidate | None,
    seconds: float,
) -> RestartJob:
    """`anchor` guides some restarts to the previous plan. `best` shows what cannot be had."""
    variants = settings.variants
    # Shifting the turn each round gives every variant every encoding and guide.
    variant = variants[(settings.seed + number + number // len(variants)) % len(variants)]
    # Not the first, which may be the only one: the anchor also clings to stale late steps.
    guide = anchor if anchor and number % 8 == 1 else problem
    if best and best.shortage and number % 4 >= 2:
        guide = _conceding(guide, best)
    decodes = np.clip(_DECODED_CELLS // problem.fleet.out.size, _FEWEST_DECODES, _MOST_DECODES)
    if number < 2 and decodes == _FEWEST_DECODES:
        decodes = 1  # A large fleet's first schedule should not wait for a whole swarm.
    particles = math.ceil(math.sqrt(decodes))
    job = RestartJob(
        problem=problem,
        guide=guide,
        watch=best.watch if best else Watch(),
        encoding=PriceEncoding,
        variant=variant,
        particles=particles,
        moves=int(decodes // particles - 1),
        seed=int(np.random.SeedSequence([settings.seed, number]).generate_state(1)[0]),
        seconds=seconds,
    )
    if _suits_outputs(problem, number):
        return replace(
            job, encoding=OutputEncoding, particles=_OUTPUT_PARTICLES, moves=_OUTPUT_MOVES
        )
    return job


def _suits_outputs(problem: Problem, number: int) -> bool:
    """Prices decide commitments. Outputs suit valve points, and add variety in a small fleet."""
    if not problem.is_wind_thermal:
        return False
    if not problem.convex and not problem.open_cells.any():
        return True
    return problem.shape[0] <= _MOST_UNITS_FOR_OUTPUTS and number % 3 == 2


def _conceding(problem: Problem, best: Candidate) -> Problem:
    """Prices that chase what no schedule can supply would distort the other steps."""
    need_mw = problem.system.base_need_mw - best.missing_mw[: len(SERVICES)]
    need_mw[ENERGY] += best.missing_mw[SURPLUS]
    return replace(problem, system=problem.system._replace(base_need_mw=need_mw))
