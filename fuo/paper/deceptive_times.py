"""The mean time to the deceptive optimum of section VII, solved exactly as a Markov chain."""

import functools
import itertools
import math
from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.linalg import spsolve

from fuo.compiled.jit import Array
from fuo.problems import Deceptive

MOST_IN_A_VALLEY = 100  # on average; the chain for more takes minutes to solve
RAREST = 1e-19  # a smaller chance per step of finding the optimum can be lost in rounding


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


@functools.cache
def tournament_time(
    delta: float,
    k: int,
    population: int = 1000,
    crossover: float = 0.25,
    initial: int = 10,
    replacement: bool = True,
) -> float:
    """The exact mean evaluations of TOURk-R in 2-D, for k ≥ 2 and a `solvable` width.

    A child's features depend only on its parents', so the numbers of individuals in the two
    valleys form a Markov chain. We cut it off some seven standard deviations above their mean.
    """
    expected = population * delta
    side = 1 + min(population, int(expected / 2 + 5 * math.sqrt(expected)) + 8)
    in_x, in_y = np.indices((side, side)).reshape(2, -1)  # a state for each pair of numbers
    up_x, up_y = (in_x + 1 < side) * side, (in_y + 1 < side) * 1  # from a state to the next one
    states, fresh = np.arange(side**2), np.array([1 - delta, delta])
    redraw = np.array([fresh, fresh]).T
    mutation = (np.kron(redraw, np.eye(2)) + np.kron(np.eye(2), redraw)) / 2

    def children(size: int) -> Array:
        """In each state, the chances of a child with no feature, y alone, x alone and both."""
        if size < initial:
            return np.kron(fresh, fresh)[:, None]
        taken = np.arange(k)[:, None] * (not replacement)
        x, either = (
            np.prod((np.minimum(count, size) - taken) / (size - taken), axis=0)
            for count in (in_x, in_x + in_y)
        )  # that all entrants have fitness 1, or at most 2
        y = either - x
        copied = np.array([1 - either, y, x, 0 * x])
        crossed = crossover / 2 * np.array([(1 - x) * (1 - y), (1 - x) * y, x * (1 - y), x * y])
        return mutation @ ((1 - crossover) * copied + crossed) + crossed  # half of those mutate

    chance, time = 1.0 * (states == 0), 0.0  # of each state, with no optimum yet
    for size in range(population):  # the population grows
        time += chance.sum()
        neither, y, x, _ = chance * children(size)
        chance = neither + np.bincount(states + up_y, y) + np.bincount(states + up_x, x)

    neither, y, x, both = children(population)  # from now on, a birth and a death in each step
    births = {0: neither, 1: y * (up_y > 0), side: x * (up_x > 0)}
    deaths = {0: np.maximum(population - in_x - in_y, 0), 1: in_y, side: in_x}
    moves: Any = sum(
        sparse.diags(births[up] * deaths[down] / (population + 1))
        @ sparse.eye(side**2, k=up - down)
        for up, down in itertools.permutations(births, 2)
    )
    # We solve for the first state's time and the others' differences from it. Solving for the
    # times themselves would lose the tiny chances of `both` in rounding.
    equations = (sparse.diags(np.ravel(moves.sum(axis=1)) + both) - moves).tocsc()
    equations = sparse.hstack([both[:, None] / both.max(), equations[:, 1:]], format="csc")
    first, *differences = spsolve(equations, np.ones(side**2))
    return float(time + chance.sum() * first / both.max() + chance[1:] @ differences)


def tournament_exponent(wide: float, narrow: float, k: int, **setting: Any) -> float:
    """The n for which TOURk-R's time grows as 1/Δⁿ between two widths."""
    first, last = (tournament_time(delta, k, **setting) for delta in (wide, narrow))
    return math.log(last / first, wide / narrow)


def setting_of(rows: pd.DataFrame) -> dict[str, Any]:
    """What `tournament_time` needs to know of these runs."""
    return {name: rows[name].iloc[0].item() for name in ("population", "crossover", "initial")}


def solvable(
    widths: list[float], population: int, k: int = 2, replacement: bool = True
) -> list[float]:
    """The widths at which `tournament_time` is accurate, and takes no more than a second or so."""
    narrowest = 1e-7 if replacement else RAREST ** (1 / (k + 1))
    return [delta for delta in widths if narrowest <= delta <= MOST_IN_A_VALLEY / population]
