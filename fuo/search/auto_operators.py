"""The operators that "auto" uses on the built-in spaces. Each extends the space's `plain` ones.

They mix several moves, since which one suits a problem is unknown. A crossed child that merely
copies a parent is mutated, to spare the evaluation.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from fuo.compiled.jit import Array, Record, inline
from fuo.compiled.random import below, two_below, uniform
from fuo.engine.problem import Fitnesses, Parents, copy_genome, create, cross, evaluate, mutate
from fuo.problems.permutations import reverse_stretch
from fuo.search.space_operators import BitOperators, BoxOperators, IntegerOperators, OrderOperators


def extended(plain: Any) -> Any:
    """The operators of "auto" in place of a space's own. Those that a user chose are kept."""
    if isinstance(plain, BitOperators) and not plain.standard:
        return AutoBits(plain)
    if isinstance(plain, OrderOperators):
        return AutoOrders(plain)
    if isinstance(plain, BoxOperators):  # finer steps come from the differences
        return AutoNumbers(plain._replace(scales=12), np.zeros(len(plain.low)), False)
    if isinstance(plain, IntegerOperators):
        return AutoNumbers(plain, np.zeros(len(plain.low)), True)
    return plain


def _create(self: Any, child: Array, rng: Record) -> None:
    create(self.plain, child, rng)


def _evaluate(self: Any, child: Array) -> float:
    return evaluate(self.plain, child)


class AutoBits(NamedTuple):
    plain: BitOperators

    create, evaluate = _create, _evaluate  # type: ignore[misc]

    def cross(self, parents: Parents, fitness: Fitnesses, child: Array, rng: Record) -> None:
        """Uniform or two-point crossover."""
        if uniform(rng) < 0.5:
            cross(self.plain, parents, fitness, child, rng)
        else:
            copy_genome(parents[0], child)
            start, end = two_below(rng, len(child) + 1)
            for i in range(start, end):
                child[i] = parents[1][i]
        _mutate_if_copy(self, parents, child, rng)

    def mutate(self, child: Array, rng: Record) -> None:
        """Flip at least k bits with chance k^-1.5, either side by side or anywhere."""
        n = len(child)
        adjacent, start = uniform(rng) < 0.5, np.int64(below(rng, n))
        for k in range(int(min((1 - uniform(rng)) ** (-1 / 1.5), n))):
            i = (start + k) % n if adjacent else np.int64(below(rng, n))
            child[i] = not child[i]


class AutoOrders(NamedTuple):
    plain: OrderOperators

    create, evaluate = _create, _evaluate  # type: ignore[misc]

    def cross(self, parents: Parents, fitness: Fitnesses, child: Array, rng: Record) -> None:
        """PMX, or a stretch of the second parent and the rest in the order of the first."""
        if uniform(rng) < 0.5:
            cross(self.plain, parents, fitness, child, rng)
        else:
            (first, second), position = parents, self.plain.position
            start, end = two_below(rng, len(child) + 1)
            copy_genome(second, child)
            for i in range(len(child)):
                position[second[i]] = i
            filled = 0
            for i in range(len(child)):
                if not start <= position[first[i]] < end:
                    child[filled if filled < start else filled + np.int64(end - start)] = first[i]
                    filled += 1
        _mutate_if_copy(self, parents, child, rng)

    def mutate(self, child: Array, rng: Record) -> None:
        """Swap two elements, reverse a stretch, or move one element elsewhere."""
        move = below(rng, 3)
        if move == 0 or self.plain.two_opt:
            mutate(self.plain, child, rng)
        elif move == 1:
            reverse_stretch(child, rng)
        else:
            start, end = two_below(rng, len(child))
            forwards = uniform(rng) < 0.5
            for k in range(np.int64(end - start)):
                i = start + k if forwards else end - 1 - k
                child[i], child[i + 1] = child[i + 1], child[i]


class AutoNumbers(NamedTuple):
    """Differences between parents shrink and turn with the population, so steps fit the problem."""

    plain: Any
    difference: Array  # from the less fit to the fitter of the last two parents that were crossed
    whole: bool

    create, evaluate = _create, _evaluate  # type: ignore[misc]

    def cross(self, parents: Parents, fitness: Fitnesses, child: Array, rng: Record) -> None:
        """Uniform crossover, or a point near the fitter parent plus some of the last difference."""
        better, worse = parents if fitness[0] >= fitness[1] else (parents[1], parents[0])
        mixing = uniform(rng) < 1 / 3
        beyond, carried = 0.75 * uniform(rng) - 0.5, 0.4 + 0.5 * uniform(rng)
        for d in range(len(child)):
            child[d], difference = better[d], better[d] - worse[d]
            if not mixing:
                _move(self, child, d, beyond * difference + carried * self.difference[d], rng)
            elif uniform(rng) < 0.5:
                child[d] = worse[d]
            self.difference[d] = difference
        _mutate_if_copy(self, parents, child, rng)

    def mutate(self, child: Array, rng: Record) -> None:
        """Step along the last difference, in all coordinates or in one; or mutate as usual."""
        move, share, one = uniform(rng), 2 * uniform(rng) - 1, np.int64(below(rng, len(child)))
        if move < 0.5 or self.whole or self.difference[one] == 0:  # whole numbers may be labels
            mutate(self.plain, child, rng)
        else:
            start, end, share = (0, len(child), share) if move < 0.8 else (one, one + 1, 2 * share)
            for d in range(start, end):
                _move(self, child, d, share * self.difference[d], rng)


@inline
def _move(operators: AutoNumbers, child: Array, d: int, step: float, rng: Record) -> None:
    """A step that would leave the range goes half way to its end, lest all pile up there."""
    low, high, point = operators.plain.low[d], operators.plain.high[d], child[d] + step
    if not low <= point <= high:
        point = (child[d] + (low if point < low else high)) / 2
    child[d] = min(math.floor(point + uniform(rng)), high) if operators.whole else point


@inline
def _mutate_if_copy(operators: Any, parents: Parents, child: Array, rng: Record) -> None:
    first = second = True
    for i in range(len(child)):
        first, second = first & (child[i] == parents[0][i]), second & (child[i] == parents[1][i])
    if first | second:
        mutate(operators, child, rng)
