"""CMA-ES (Hansen and Ostermeier 2001) in the unit cube, on a sum of squared errors."""

import math
from collections.abc import Callable

import numpy as np
from scipy.optimize import lsq_linear

from osmose_py.arrays import Floats

Errors = Callable[[Floats], Floats]  # (candidate, unknown) -> (candidate, target)

FIRST_STEP = 0.15  # of the distance between the bounds
POINTS_PER_SLOPE = 4


def usual_population(unknowns: int) -> int:
    return 4 + int(3 * math.log(unknowns))


def misfit(errors: Floats) -> Floats:
    return np.asarray((errors**2).sum(axis=-1))


def linear_guess(positions: Floats, errors: Floats) -> Floats | None:
    """The Gauss-Newton step: where planes through the later half of the errors are nearest to zero.

    CMA-ES sees only the rank of each misfit, which one noisy species can decide. Planes use each target's error
    on its own, and average the noise away. The guess stays within the box of the points that it comes from.
    """
    needed = POINTS_PER_SLOPE * (positions.shape[1] + 1)
    if 2 * len(positions) < needed:
        return None
    recent = max(needed, len(positions) // 2)
    positions, errors = positions[-recent:], errors[-recent:]
    centre, low, high = positions.mean(axis=0), positions.min(axis=0), positions.max(axis=0)
    if (high - low < 1e-9).any():
        return None
    slopes = np.linalg.lstsq(positions - centre, errors - errors.mean(axis=0))[0]
    step = lsq_linear(slopes.T, -errors.mean(axis=0), (low - centre, high - centre)).x
    return np.asarray(np.clip(centre + step, low, high))


def search(errors_of: Errors, start: Floats, generations: int, population: int, seed: int) -> Floats:
    """(finalist, unknown): the centre of the last generation, the best candidate, and the last linear guess.

    The same arguments ask for the same candidates, and more generations only add to them.
    """
    import cma

    random = np.random.default_rng(seed)
    options = {
        "bounds": [0, 1],
        "popsize": population,
        "randn": lambda *shape: random.standard_normal(shape),
        "seed": np.nan,  # leaves numpy's global generator alone
        "CMA_mirrors": 0,  # they would draw from it
        "verbose": -9,
    }
    spare = len(start) == 1  # cma needs two dimensions
    strategy = cma.CMAEvolutionStrategy([*start, *[0.5] * spare], FIRST_STEP, options)
    positions: list[Floats] = []
    errors: list[Floats] = []
    guess: Floats | None = start
    for _ in range(generations):
        if guess is not None:
            strategy.inject([strategy.boundary_handler.inverse([*guess, *[0.5] * spare])], force=True)
        asked = strategy.ask()
        positions += [candidate[: len(start)] for candidate in asked]
        errors += list(errors_of(np.array(positions[-population:])))
        strategy.tell(asked, misfit(np.array(errors[-population:])).tolist())
        guess = linear_guess(np.array(positions), np.array(errors))
        if strategy.stop().keys() - {"maxiter"}:
            break
    finalists = [strategy.result.xfavorite[: len(start)], positions[misfit(np.array(errors)).argmin()]]
    return np.array(finalists if guess is None else [*finalists, guess])
