"""Operators on genomes that hold each of 0 to n - 1 once.

`create`, `cross` and `mutate` serve as the methods of a NamedTuple with the fields `two_opt` and
`position`, which is scratch space as long as a genome.
"""

from typing import Any

import numpy as np

from fuo.compiled.jit import Array, Record, inline
from fuo.compiled.random import below, two_below
from fuo.engine.problem import Fitnesses, Parents, copy_genome


@inline
def shuffle(order: Array, rng: Record) -> None:
    """Put the elements into a uniformly random order."""
    for i in range(1, len(order)):
        j = below(rng, i + 1)
        order[i], order[j] = order[j], order[i]


@inline
def reverse_stretch(child: Array, rng: Record) -> None:
    """The 2-opt move: reverse everything from one position to another."""
    i, j = two_below(rng, len(child))
    while i < j:
        child[i], child[j] = child[j], child[i]
        i, j = np.uint32(i + 1), np.uint32(j - 1)


def create(self: Any, child: Array, rng: Record) -> None:
    for i in range(len(child)):
        child[i] = i
    shuffle(child, rng)


def cross(self: Any, parents: Parents, fitness: Fitnesses, child: Array, rng: Record) -> None:
    """PMX: the first parent, with swaps that give it the second's elements between two cuts."""
    (first, second), position = parents, self.position
    start, end = two_below(rng, len(child) + 1)
    copy_genome(first, child)
    for i in range(len(child)):
        position[first[i]] = i
    for i in range(start, end):
        displaced, j = child[i], position[second[i]]
        child[j], position[displaced] = displaced, j
        child[i] = second[i]


def mutate(self: Any, child: Array, rng: Record) -> None:
    if self.two_opt:
        reverse_stretch(child, rng)
    else:
        i, j = two_below(rng, len(child))
        child[i], child[j] = child[j], child[i]
