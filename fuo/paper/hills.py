"""A landscape small enough to draw, for the picture of the idea and for Figure 3."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fuo._checks import number
from fuo._jit import Array, Record
from fuo._random import uniform
from fuo.experiments._optimize import optimize
from fuo.problems._problem import Fitnesses, Parents, Problem, digest_of

# Centre, half width and height. Each hill is a ratio of polynomials, so all machines agree on it.
HILLS = np.array([[0.17, 0.08, 0.55], [0.5, 0.08, 0.7], [0.83, 0.08, 0.9]])
START = 0.1  # individuals are created left of here
BANDS = 5  # equal parts of the range of fitness


class _Walk(NamedTuple):
    hills: Array
    reach: float

    def create(self, child: Array, rng: Record) -> None:
        child[0] = START * uniform(rng)

    def cross(self, parents: Parents, fitness: Fitnesses, child: Array, rng: Record) -> None:
        child[0] = (parents[0][0] + parents[1][0]) / 2

    def mutate(self, child: Array, rng: Record) -> None:
        x = abs(child[0] + self.reach * (2 * uniform(rng) - 1))
        child[0] = min(x, 2 - x)

    def evaluate(self, child: Array) -> float:
        total = 0.0
        for i in range(len(self.hills)):
            away = (child[0] - self.hills[i, 0]) / self.hills[i, 1]
            total += self.hills[i, 2] / (1 + away * away)
        return total


class Hills(Problem):
    """Three hills on [0, 1], each higher than the last. The search starts at the foot of the first.

    A mutation moves at most `reach` either way, and is reflected at the ends.
    """

    _crossover = 0.0
    _unit = "fitness"
    _described_by = ("reach",)

    def __init__(self, reach: float = 0.05) -> None:
        self.reach = number("reach", reach, 0, 1)
        self.name, self.digest = "hills", digest_of("hills", HILLS, START, self.reach)

    def objective(self, solution: Any) -> float:
        """The height at x."""
        return float(self._operators().evaluate(np.array([number("x", solution, 0, 1)])))

    def profile(self) -> tuple[Array, Array]:
        """The landscape on a fine grid: positions and heights."""
        x = np.arange(501) / 500
        return x, np.array([self.objective(each) for each in x])

    def _operators(self) -> _Walk:
        return _Walk(HILLS, self.reach)

    def _genome(self) -> tuple[int, Any]:
        return 1, np.float64

    def _decode(self, genome: Array) -> float:
        return float(genome[0])


def snapshots(
    hills: Hills, schemes: Iterable[str], generations: Iterable[int], **settings: Any
) -> pd.DataFrame:
    """One run of each scheme: a row per individual alive after each number of generations."""
    tables = []
    times = list(generations)
    for scheme in schemes:
        for time in times:  # a longer run with the same seed passes through the shorter one
            result = optimize(hills, scheme, generations=time, **settings)
            members = {"x": result.population, "fitness": result.objectives}
            tables.append(pd.DataFrame({"scheme": scheme, "generation": time, **members}))
    return pd.concat(tables, ignore_index=True)


def endings(hills: Hills, schemes: Iterable[str], runs: int, **settings: Any) -> pd.DataFrame:
    """A row per run: the hill, from 1, of its best point, and its final population's spread.

    `emptiest` is the share of the emptiest of `BANDS` equal bands, which reach from the
    landscape's lowest fitness to the run's best.
    """
    lowest, rows = hills.profile()[1].min(), []
    for scheme in schemes:
        for run in range(runs):
            result = optimize(hills, scheme, run=run, **settings)
            counts = np.histogram(result.objectives, BANDS, (lowest, result.objective))[0]
            hill = 1 + int(np.abs(HILLS[:, 0] - result.best).argmin())
            rows.append((scheme, run, hill, counts.min() / len(result.objectives)))
    return pd.DataFrame(rows, columns=["scheme", "run", "hill", "emptiest"])
