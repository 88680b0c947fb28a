"""Section VII in closed form: the deceptive landscape, and times to its optimum."""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from scipy import special

from fuo.problems import Deceptive


def general_fitness(features: Sequence[bool]) -> int:
    """The formula of VII-I as printed, for a point that has these features."""
    dim = len(features)
    last = max(d * has for d, has in enumerate(features, 1))
    return (dim + 1) * all(features) - last + dim + 1


def example_fitness(features: Sequence[bool]) -> int:
    """The two-dimensional example of VII-A as printed."""
    first, second = features
    return 4 if first and second else 1 if first else 2 if second else 3


def level_volumes(delta: float, dim: int) -> dict[int, float]:
    """The share of the unit cube that has each fitness."""
    problem, volumes = Deceptive(delta, dim), dict.fromkeys(range(1, dim + 3), 0.0)
    for features in itertools.product([False, True], repeat=dim):
        fitness = problem.objective([0.5 if has else 0.0 for has in features])
        volumes[int(fitness)] += math.prod(delta if has else 1 - delta for has in features)
    return volumes


def fuss_time(delta: float, initial: int = 1) -> float:
    """The exact mean evaluations of FUSS-N in 2-D, by mutation alone, from `initial` random points.

    A child's level depends only on its parent's, and FUSS looks only at which levels are occupied.
    So the sets of occupied levels form a Markov chain, in which a set can only grow.
    """
    hit, miss = delta / 2, (1 - delta) / 2  # a given coordinate is redrawn, in its strip or not
    children = {  # parent's level: the chance of each level; what is missing is the optimum
        1: {1: hit + miss, 3: miss},
        2: {2: hit + miss, 3: miss},
        3: {1: hit, 2: hit, 3: 2 * miss},
    }

    def remaining(occupied: frozenset[int]) -> float:
        chance = 1 / len(occupied)  # also for {1, 3}, which share the gap between them evenly
        moves = [(level, chance * p) for f in occupied for level, p in children[f].items()]
        stay = sum(p for level, p in moves if level in occupied)
        onward = sum(p * remaining(occupied | {f}) for f, p in moves if f not in occupied)
        return (1 + onward) / (1 - stay)

    volumes, time = level_volumes(delta, 2), 0.0
    chances: dict[frozenset[int], float] = {frozenset(): 1.0}  # of each set, with no optimum yet
    for _ in range(initial):
        time += sum(chances.values())
        before, chances = chances, defaultdict(float)
        for (occupied, chance), level in itertools.product(before.items(), children):
            chances[occupied | {level}] += chance * volumes[level]
    return time + sum(chance * remaining(occupied) for occupied, chance in chances.items())


def tournament_time(
    delta: Any, k: int, population: int, crossover: float = 0.0, mutation: float = 0.5
) -> Any:
    """The mean evaluations of TOURk-R in 2-D, for small `delta` and k ≥ 2.

    A share m of the children is mutated, so each individual has one feature with chance mΔ. One
    of those wins a tournament only if all k entrants, drawn with replacement, are of its kind.
    """
    m = 1 - crossover * (1 - mutation)
    wins = sum(  # over the number of different individuals among the entrants
        special.stirling2(k, j, exact=True) * math.perm(population, j) * (m * delta) ** j
        for j in range(1, k + 1)
    )
    return 2 / (m * delta * wins / population**k)
