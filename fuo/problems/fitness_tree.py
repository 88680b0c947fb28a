"""The fitness tree of section VIII."""

from typing import Any, NamedTuple

import numpy as np

from fuo.checks import probability, whole
from fuo.compiled.jit import Array, Record
from fuo.compiled.random import below, uniform
from fuo.engine.distances import Genes
from fuo.engine.problem import Fitnesses, Parents, Problem, copy_genome, digest_of, numbers
from fuo.errors import InputError


class _Species(NamedTuple):
    levels: int
    fertile: int
    branching: int
    p: float
    q: float
    copies: bool

    def create(self, child: Array, rng: Record) -> None:
        child[0], child[1] = 1, 0

    def cross(self, parents: Parents, fitness: Fitnesses, child: Array, rng: Record) -> None:
        copy_genome(parents[0], child)

    def mutate(self, child: Array, rng: Record) -> None:
        level, species, chance = child[0], child[1], uniform(rng)
        if chance < self.q:
            child[0], child[1] = 1, 0
        elif chance < self.q + self.p and species < self.fertile:
            offspring = species * self.branching + below(rng, self.branching)
            if level + 1 < self.levels or (level + 1 == self.levels and offspring == 0):
                child[0], child[1] = level + 1, offspring
        if child[0] == level and not self.copies:
            child[0], child[1] = 1, 0

    def evaluate(self, child: Array) -> float:
        return float(child[0])


class FitnessTree(Problem):
    """An individual is (level, species), and its fitness is its level, from 1 to `levels`.

    Everyone starts as the primordial species (1, 0). The first species / branching species of a
    level are fertile: species j has the offspring j * branching and the next branching - 1.
    Species 0 is the promising one, and alone reaches the top level, in levels - 1 steps.
    A mutation evolves a fertile species with probability `p`, falls to the primordial species
    with probability `q`, and else changes nothing. With `copies=False` it falls in that case too,
    so no child stays in its parent's species. There is no recombination.

    Example:
        >>> fuo.optimize(FitnessTree(levels=5), "FUSS-N", population=1, seed=1).objective
        5.0
    """

    step = 1.0
    _attainable = _level_per_value = True
    crossover = 0.0
    unit = "level"
    copies = True
    _described_by: tuple[str, ...] = ("levels", "species", "branching", "p", "q")

    def __init__(
        self,
        levels: int = 8,
        species: int = 4,
        branching: int = 2,
        p: float = 0.02,
        q: float = 0.98,
        *,
        copies: bool = True,
    ) -> None:
        self.levels = whole("levels", levels, 2, 1e6)
        self.species = whole("species", species, 1, 1e9)
        self.branching = whole("branching", branching, 1, 1e9)
        self.p, self.q = probability("p", p), probability("q", q)
        if self.species % self.branching:
            raise InputError(f"species ({species}) must be a multiple of branching ({branching})")
        if self.p == 0 or self.p + self.q > 1 + 1e-12:
            raise InputError(f"p must be positive and p + q at most 1, not p={p} and q={q}")
        if copies not in (True, False):
            raise InputError(f"copies must be True or False, not {copies!r}")
        if not copies:  # named only then, so that other trees keep their names and run keys
            self.copies, self._described_by = False, (*self._described_by, "copies")
        self.name = "tree:" + ",".join(f"{k}={v:g}" for k, v in self.parameters.items())
        self.digest = digest_of("tree", *self.parameters.values())
        self.best_possible = self.levels

    def objective(self, solution: Any) -> float:
        pair = numbers("an individual", solution, 1)
        if len(pair) != 2:
            raise InputError("an individual of the tree is (level, species)")
        return float(whole("the level", pair[0], 1, self.levels))

    def operators(self) -> _Species:
        fertile = self.species // self.branching
        return _Species(self.levels, fertile, self.branching, self.p, self.q, self.copies)

    def bounds(self) -> tuple[float, float]:
        """Half a step beyond the lowest and the highest fitness."""
        return 0.5, self.levels + 0.5

    def _ruler(self) -> Genes:
        return Genes()

    def genome(self) -> tuple[int, Any]:
        return 2, np.int32
