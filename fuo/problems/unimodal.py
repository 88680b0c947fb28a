"""The unimodal problem of section IX-A, on which only the fittest parents are of use."""

from typing import Any, NamedTuple

import numpy as np

from fuo.checks import number, probability, whole
from fuo.compiled.jit import Array, Record
from fuo.compiled.random import uniform
from fuo.engine.distances import Euclidean
from fuo.engine.problem import Fitnesses, Parents, Problem, digest_of
from fuo.errors import InputError


class _Ladder(NamedTuple):
    top: float
    up: float
    down: float
    continuous: bool

    def create(self, child: Array, rng: Record) -> None:
        child[0] = 1.0

    def cross(self, parents: Parents, fitness: Fitnesses, child: Array, rng: Record) -> None:
        child[0] = min(parents[0][0], parents[1][0])

    def mutate(self, child: Array, rng: Record) -> None:
        chance = uniform(rng)
        if chance < self.up + self.down:
            step = 2 * uniform(rng) if self.continuous else 1.0
            child[0] = min(max(child[0] + (step if chance < self.up else -step), 1.0), self.top)

    def evaluate(self, child: Array) -> float:
        return child[0]


class Unimodal(Problem):
    """An individual is a number x from 1 to `levels`. It starts at 1, and its fitness is x.

    A mutation steps `up` or `down` with these probabilities, and else changes nothing. A step
    is 1 or, if `continuous`, uniform in [0, 2). Crossover gives the lower parent, so a crossed
    child can set a record only if both parents are the fittest: the worst case of section IX-B.

    Example:
        >>> fuo.optimize(Unimodal(levels=10), "FUSS-N", population=1, seed=1).objective
        10.0
    """

    _attainable = _level_per_value = True
    crossover = 0.0
    unit = "fitness"
    _described_by = ("levels", "up", "down", "continuous")

    def __init__(
        self, levels: int = 32, up: float = 0.5, down: float = 0.5, *, continuous: bool = False
    ) -> None:
        self.levels = whole("levels", levels, 2, 1e6)
        self.up, self.down = probability("up", up), probability("down", down)
        self.continuous = bool(continuous)
        if self.up == 0 or self.up + self.down > 1 + 1e-12:
            raise InputError(f"up must be positive and up + down at most 1, not {up} and {down}")
        self.name = "unimodal:" + ",".join(f"{k}={v:g}" for k, v in self.parameters.items())
        self.digest = digest_of("unimodal", *self.parameters.values())
        self.best_possible = self.levels
        self.step = None if self.continuous else 1.0

    def objective(self, solution: Any) -> float:
        return number("x", solution, 1, self.levels)

    def operators(self) -> _Ladder:
        return _Ladder(float(self.levels), self.up, self.down, self.continuous)

    def bounds(self) -> tuple[float, float]:
        """Half a step beyond the lowest and the highest fitness."""
        return 0.5, self.levels + 0.5

    def _ruler(self) -> Euclidean:
        return Euclidean()

    def genome(self) -> tuple[int, Any]:
        return 1, np.float64

    def decode(self, genome: Array) -> float:
        return float(genome[0])
