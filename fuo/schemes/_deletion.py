"""The deletion schemes. Each picks one of the P + 1 individuals, perhaps the child."""

from typing import Any

import numpy as np

from fuo._jit import Record, inline, kernel
from fuo._random import uniform
from fuo.schemes._groups import any_member, join
from fuo.schemes._lottery import draw_ticket
from fuo.schemes._names import CLOSEST, FUDS, RANDOM
from fuo.schemes._population import Population, add, anyone, level_of, remove


@kernel
def add_and_delete(population: Population, fitness: float, rng: Record) -> None:
    """Add an individual in the free slot. If that overfills the population, delete one."""
    add(population, fitness)
    if population.state.count == len(population.fitness):
        remove(population, _victim(population, rng))


@inline
def _victim(population: Population, rng: Record) -> Any:
    deletion = population.state.deletion
    if deletion == RANDOM:
        return anyone(population, rng)
    if deletion == CLOSEST:
        return closest_pair(population, rng)
    if population.state.stale:
        _refill_levels(population)
    level = fullest_level(population) if deletion == FUDS else level_most_above_share(population)
    return any_member(population.levels, level, rng)


@inline
def fullest_level(population: Population) -> Any:
    """FUDS, section V: the level with the most individuals; the lowest of them in a tie."""
    sizes = population.levels.sizes
    best = 0
    for level in range(len(sizes)):  # size and level share one number, so this needs no branch
        best = max(best, (np.int64(sizes[level]) << 32) - level)
    return np.uint32(-best)


@inline
def level_most_above_share(population: Population) -> Any:
    """Section IX-F: the occupied range's shares follow equation (1), peaked at its top level."""
    sizes = population.levels.sizes
    bottom, top = 0, len(sizes) - 1
    while sizes[bottom] == 0:
        bottom += 1
    while sizes[top] == 0:
        top -= 1
    total = 0.0
    for rank in range(1, top - bottom + 2):
        total += 1 / rank
    peak, chosen, most = population.state.count / total, bottom, -np.inf
    for level in range(bottom, top + 1):
        excess = sizes[level] - peak / (top - level + 1)
        if excess > most:
            chosen, most = level, excess
    return np.uint32(chosen)


@inline
def closest_pair(population: Population, rng: Record) -> Any:
    """Section V: either one of the two neighbours in fitness that are closest; ties at random."""
    order, group = population.order, draw_ticket(population.gaps, rng)
    if order.groups.sizes[group] == 1 and uniform(rng) < 0.5:
        group = order.values[group].above
    return any_member(order.groups, group, rng)


@inline
def _refill_levels(population: Population) -> None:
    """Without bounds, a new extreme moves every level's edges. Only this visits everyone."""
    for level in range(len(population.levels.sizes)):
        population.levels.sizes[level] = 0
    for slot in range(len(population.fitness)):
        join(population.levels, level_of(population, population.fitness[slot]), np.uint32(slot))
    population.state.stale = False
